// The sets most likely to be down, among those whose components have failure probabilities.
// A set is down when each member stands at its level or lower.
// $analysis (analysis): the id of the analysis
// $limit (integer, default 20): the most rows to return
MATCH (a:Analysis {id: $analysis, finished: true})<-[:FOUND_BY]-(s:CutSet)
WHERE s.probability IS NOT NULL
RETURN s.components AS components, s.size AS size, s.probability AS probability
ORDER BY probability DESC, s.place
LIMIT $limit
