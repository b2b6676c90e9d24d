// The sets that contain a component, the smallest first.
// $analysis (analysis): the id of the analysis
// $component (component): its name
// $limit (integer, default 20): the most rows to return
MATCH (c:Component {name: $component})<-[:INCLUDES]-(s:CutSet)
// Or Neo4j would start from the analysis, and visit every member of every set.
WITH DISTINCT s
MATCH (s)-[:FOUND_BY]->(a:Analysis)
WITH s, a.id AS analysis, a.finished AS finished
WHERE analysis = $analysis AND finished
RETURN s.components AS components, s.size AS size, s.residual_flow AS residual_flow
ORDER BY s.place
LIMIT $limit
