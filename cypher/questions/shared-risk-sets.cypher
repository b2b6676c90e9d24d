// The sets that exist only because of a shared risk, the smallest first.
// Each has a group that no one of its members could stand in for: with any one member out in the
// group's place, the demand would be met. `shared_risks` names those groups.
// $analysis (analysis): the id of the analysis
// $limit (integer, default 20): the most rows to return
MATCH (a:Analysis {id: $analysis, finished: true})<-[:FOUND_BY]-(s:CutSet)
WITH s, s.shared_risks AS shared_risks
WHERE shared_risks IS NOT NULL
RETURN s.components AS components, s.size AS size, shared_risks, s.residual_flow AS residual_flow
ORDER BY s.place
LIMIT $limit
