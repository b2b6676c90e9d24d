// Whether the demand is still met with these components out.
// The answer is null if the analysis cannot tell: it did not let one of them fail, it does not
// reach sets of that many components, or the oracle refuted it.
// $analysis (analysis): the id of the analysis
// $out (components): their names, as a list without repeats
WITH $out AS out
MATCH (a:Analysis {id: $analysis, finished: true})
OPTIONAL MATCH (a)-[:LETS_FAIL]->(c:Component)
WHERE c.name IN out
WITH a, out, count(c) AS covered
OPTIONAL MATCH (a)<-[:FOUND_BY]-(s:CutSet)
WHERE s.size <= size(out) AND all(name IN s.components WHERE name IN out)
WITH a, out, covered, count(s) AS sets_completed
RETURN CASE
         WHEN NOT coalesce(a.verified, true) THEN null
         WHEN sets_completed > 0 THEN false
         WHEN covered = size(out)
          AND size(out) <= coalesce(a.complete_to_order, a.max_order, size(out)) THEN true
       END AS safe,
       sets_completed
