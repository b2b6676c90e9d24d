// The sets with the fewest components.
// $analysis (analysis): the id of the analysis
// $limit (integer, default 20): the most rows to return
MATCH (a:Analysis {id: $analysis, finished: true})<-[:FOUND_BY]-(s:CutSet)
RETURN s.components AS components, s.size AS size, s.residual_flow AS residual_flow
ORDER BY s.place
LIMIT $limit
