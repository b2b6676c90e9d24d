// How many sets of each order contain a component.
// $analysis (analysis): the id of the analysis
// $component (component): its name
MATCH (c:Component {name: $component})<-[:INCLUDES]-(s:CutSet)
MATCH (s)-[:FOUND_BY]->(a:Analysis {id: $analysis, finished: true})
RETURN s.size AS size, count(*) AS sets
ORDER BY size
