// The sets that one of two analyses has and the other lacks, matched by their components' names.
// Levels count: {4@3} and {4} are different sets.
// $analysis (analysis): the id of the analysis to start from
// $other (analysis): the id of the analysis to compare with it
// $limit (integer, default 20): the most rows to return
MATCH (before:Analysis {id: $analysis, finished: true}), (after:Analysis {id: $other, finished: true})
WHERE before.id <> after.id
MATCH (s:CutSet)-[:FOUND_BY]->(a:Analysis)
WHERE a.id = before.id OR a.id = after.id
WITH s.signature AS signature, count(*) AS holders, min(s.id) AS id,
     min(CASE WHEN a.id = before.id THEN 'removed' ELSE 'added' END) AS change
WHERE holders = 1
MATCH (s:CutSet {id: id})
RETURN change, s.components AS components, s.size AS size
ORDER BY size, change, s.place
LIMIT $limit
