// What is left to fear with these components out: the minimal sets of further failures.
// What is out stands at 0, whatever its levels. A group that is out takes its members with it.
// An empty set means that the outage alone is too much. `exhaustive` is false if the analysis
// does not reach far enough, never lets just these fall to 0, or was refuted by the oracle. Sets
// may then be missing, and a listed one may not be minimal.
// $analysis (analysis): the id of the analysis
// $out (components): their names, as a list without repeats
// $max_order (integer, default 2): the most further failures in a set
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
UNWIND out AS name
WITH a, out, happened, count(CASE WHEN NOT name IN (happened + at_zero) THEN 1 END) AS unknown
WITH a, out, happened, unknown, $max_order AS most
MATCH (a)<-[:FOUND_BY]-(s:CutSet)
WHERE s.size <= most + size(out)
WITH happened, most, s.place AS place, s.components AS events,
     coalesce(s.implies, s.components) AS implied,
     unknown = 0 AND coalesce(a.verified, true)
       AND most + size(out) <= coalesce(a.complete_to_order, a.max_order, most + size(out))
       AS exhaustive
UNWIND events AS event
WITH most, place, implied, exhaustive,
     collect(CASE WHEN NOT event IN happened THEN event END) AS kept,
     count(CASE WHEN NOT event IN happened THEN 1 END) AS size
WHERE size <= most
WITH exhaustive,
     collect({place: place, size: size, kept: coalesce(kept, []), implied: implied}) AS remainders
// A remainder goes if it implies another that is smaller, milder, or the same and earlier.
UNWIND remainders AS this
UNWIND remainders AS other
WITH exhaustive, this.place AS place, this.size AS size, this.kept AS components,
     this.implied AS implied, other.kept AS others,
     other.size < this.size OR other.place < this.place AS is_earlier
WITH exhaustive, place, size, components,
     count(CASE WHEN all(event IN others WHERE event IN implied)
                 AND (is_earlier OR NOT all(event IN others WHERE event IN components))
                THEN 1 END) AS inside
WHERE inside = 0
RETURN components, size, exhaustive
ORDER BY size, place
