// How many sets of each order contain a component.
// $analysis (analysis): the id of the analysis
// $component (component): its name
MATCH (c:Component {name: $component})<-[:INCLUDES]-(s:CutSet)
// Or Neo4j would start from the analysis, and visit every member of every set.
WITH DISTINCT s
MATCH (s)-[:FOUND_BY]->(a:Analysis)
WITH s, a.id AS analysis, a.finished AS finished
WHERE analysis = $analysis AND finished
RETURN s.size AS size, count(*) AS sets
ORDER BY size
