// The components that can fail but are in none of the analysis's sets.
// An analysis that the oracle refuted clears no component, so it gives no rows.
// $analysis (analysis): the id of the analysis
MATCH (a:Analysis {id: $analysis, finished: true})-[:LETS_FAIL]->(c:Component)
WHERE coalesce(a.verified, true)
  AND NOT EXISTS { MATCH (c)<-[:INCLUDES]-(:CutSet)-[:FOUND_BY]->(a) }
RETURN c.name AS component, c.kind AS kind, c.capacity AS capacity
ORDER BY component
