// The components that can fail but are in none of the analysis's sets.
// $analysis (analysis): the id of the analysis
MATCH (a:Analysis {id: $analysis, finished: true})-[:LETS_FAIL]->(c:Component)
WHERE NOT EXISTS { MATCH (c)<-[:INCLUDES]-(:CutSet)-[:FOUND_BY]->(a) }
RETURN c.name AS component, c.kind AS kind, c.capacity AS capacity
ORDER BY component
