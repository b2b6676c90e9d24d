// What is left to fear with these components out: the minimal sets of further failures.
// An empty set means that the outage alone is too much. `exhaustive` is false if the analysis
// does not reach far enough for the list to be whole, or if the oracle refuted it.
// $analysis (analysis): the id of the analysis
// $out (components): their names, as a list without repeats
// $max_order (integer, default 2): the most further failures in a set
WITH $out AS out, $max_order AS most
MATCH (a:Analysis {id: $analysis, finished: true})
OPTIONAL MATCH (a)-[:LETS_FAIL]->(c:Component)
WHERE c.name IN out
WITH a, out, most, count(c) AS covered
MATCH (a)<-[:FOUND_BY]-(s:CutSet)
WHERE s.size <= most + size(out)
WITH out, most, s.place AS place, s.components AS names,
     covered = size(out) AND coalesce(a.verified, true)
       AND most + size(out) <= coalesce(a.complete_to_order, a.max_order, most + size(out))
       AS exhaustive
UNWIND names AS name
WITH most, place, exhaustive, collect(CASE WHEN NOT name IN out THEN name END) AS kept,
     count(CASE WHEN NOT name IN out THEN 1 END) AS size
WHERE size <= most
// Ladybug collects nothing as null.
WITH exhaustive, collect({place: place, size: size, names: coalesce(kept, [])}) AS remainders
UNWIND remainders AS this
UNWIND remainders AS other
WITH exhaustive, this.place AS place, this.size AS size, this.names AS components,
     other.names AS others,
     other.size < this.size OR (other.size = this.size AND other.place < this.place) AS is_earlier
WITH exhaustive, place, size, components,
     count(CASE WHEN is_earlier AND all(name IN others WHERE name IN components) THEN 1 END) AS inside
WHERE inside = 0
RETURN components, size, exhaustive
ORDER BY size, place
