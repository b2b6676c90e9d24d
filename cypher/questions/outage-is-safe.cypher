// Whether the demand is still met with these components out.
// What is out stands at 0, whatever its levels. A group that is out takes its members with it.
// The answer is null if the analysis cannot tell: it never lets one of them fall to 0, or only with
// a group that is too much; it does not reach sets of that many; or the oracle refuted it.
// $analysis (analysis): the id of the analysis
// $out (components): their names, as a list without repeats
WITH $out AS out
MATCH (a:Analysis {id: $analysis, finished: true})
// `down` is all that carries nothing: what is out, and the members of the groups that are.
OPTIONAL MATCH (a)-[l:LETS_FAIL]->(c:Component)
WHERE c.name IN out
UNWIND coalesce(l.takes_out, ['']) AS member
WITH a, out, collect(DISTINCT member) AS members
WITH a, out, out + members AS down
// An event has `happened` if all that it touches is down. `at_zero` is what those events bring to 0.
// The name '' is nobody's. It stands for nothing, since Ladybug collects nothing as null.
OPTIONAL MATCH (a)-[l:LETS_FAIL]->(c:Component)
WITH a, out, down, coalesce(c.name, '') AS name, l.events AS events, l.takes_out AS targets
UNWIND coalesce(targets, [name]) AS target
WITH a, out, name, events, targets, count(CASE WHEN NOT target IN down THEN 1 END) AS up
UNWIND coalesce(events, [name]) AS event
UNWIND coalesce(targets, [name]) AS target
WITH a, out, collect(DISTINCT CASE WHEN up = 0 THEN event ELSE '' END) AS happened,
     collect(DISTINCT CASE WHEN up = 0 AND event = name THEN target ELSE '' END) AS at_zero
// What only a larger group brings to 0 is safe to lose if that whole group is.
OPTIONAL MATCH (a)-[l:LETS_FAIL]->(c:Component)
UNWIND coalesce(l.takes_out, ['']) AS member
WITH a, out, happened, at_zero, c.name AS name, member,
     member IN out AND NOT member IN at_zero AS needed
WITH a, out, happened, at_zero,
     collect(DISTINCT CASE WHEN needed THEN name ELSE '' END) AS larger,
     collect(DISTINCT CASE WHEN needed THEN member ELSE '' END) AS reached
UNWIND out AS name
WITH a, out, happened, happened + larger AS at_worst,
     count(CASE WHEN NOT name IN (happened + at_zero + reached) THEN 1 END) AS unknown
OPTIONAL MATCH (a)<-[:FOUND_BY]-(s:CutSet)
WHERE s.size <= size(at_worst)
UNWIND coalesce(s.components, ['']) AS event
WITH a, out, unknown, s.place AS place,
     count(CASE WHEN NOT event IN happened THEN 1 END) AS missing,
     count(CASE WHEN NOT event IN at_worst THEN 1 END) AS missing_at_worst
WITH a, out, unknown, count(CASE WHEN missing = 0 THEN place END) AS sets_completed,
     count(CASE WHEN missing_at_worst = 0 THEN place END) AS sets_at_worst
RETURN CASE
         WHEN NOT coalesce(a.verified, true) THEN null
         WHEN sets_completed > 0 THEN false
         WHEN unknown = 0 AND sets_at_worst = 0
          AND size(out) <= coalesce(a.complete_to_order, a.max_order, size(out)) THEN true
       END AS safe,
       sets_completed
