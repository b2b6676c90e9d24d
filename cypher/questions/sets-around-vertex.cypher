// The sets that contain a vertex or a link at it, the smallest first.
// $analysis (analysis): the id of the analysis
// $vertex (vertex): its name
// $limit (integer, default 20): the most rows to return
MATCH (v:Vertex {name: $vertex})<-[:STARTS_AT|ENDS_AT]-(c:Component)
WITH DISTINCT c
MATCH (c)<-[:INCLUDES]-(s:CutSet)-[:FOUND_BY]->(a:Analysis {id: $analysis, finished: true})
WITH s, count(*) AS at_vertex
RETURN s.components AS components, s.size AS size, at_vertex
ORDER BY s.place
LIMIT $limit
