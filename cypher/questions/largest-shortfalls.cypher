// The sets that leave the most demand unmet.
// A traffic matrix has no shortfalls. Its sets come by the share that still fits, the least first.
// $analysis (analysis): the id of the analysis
// $limit (integer, default 20): the most rows to return
MATCH (a:Analysis {id: $analysis, finished: true})<-[:FOUND_BY]-(s:CutSet)
RETURN s.components AS components, s.size AS size, s.shortfall AS shortfall
ORDER BY shortfall DESC, s.routable_share, s.place
LIMIT $limit
