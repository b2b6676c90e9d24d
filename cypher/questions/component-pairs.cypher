// The components that most often have to fail together: pairs, by the sets that hold both.
// $analysis (analysis): the id of the analysis
// $limit (integer, default 20): the most rows to return
MATCH (a:Analysis {id: $analysis, finished: true})<-[:FOUND_BY]-(s:CutSet)
WITH s.size AS size, coalesce(s.names, s.components) AS names
UNWIND names AS first
UNWIND names AS second
WITH size, first, second
WHERE first < second
RETURN first, second, count(*) AS sets, min(size) AS smallest
ORDER BY sets DESC, smallest, first, second
LIMIT $limit
