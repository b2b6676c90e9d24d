// The sets that contain a vertex, a link at it or a group with either, the smallest first.
// $analysis (analysis): the id of the analysis
// $vertex (vertex): its name
// $limit (integer, default 20): the most rows to return
MATCH (a:Analysis {id: $analysis, finished: true})-[:OF_NETWORK]->(:Network)
      <-[:IN_NETWORK]-(:Vertex {name: $vertex})<-[:STARTS_AT|ENDS_AT]-(near:Component)
WITH a, collect(near.name) AS nearby
MATCH (a)-[l:LETS_FAIL]->(c:Component)
UNWIND coalesce(l.takes_out, [c.name]) AS target
WITH a, c, nearby, target
WHERE target IN nearby
WITH DISTINCT a, c
MATCH (c)<-[:INCLUDES]-(s:CutSet)-[:FOUND_BY]->(a)
WITH s, count(*) AS at_vertex
RETURN s.components AS components, s.size AS size, at_vertex
ORDER BY s.place
LIMIT $limit
