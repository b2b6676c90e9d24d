// The sets that leave the most demand unmet.
// $analysis (analysis): the id of the analysis
// $limit (integer, default 20): the most rows to return
MATCH (a:Analysis {id: $analysis, finished: true})<-[:FOUND_BY]-(s:CutSet)
RETURN s.components AS components, s.size AS size, s.shortfall AS shortfall
ORDER BY shortfall DESC, s.place
LIMIT $limit
