// What can cut off a place: the sets that leave a sink short, the smallest and then the worst first.
// A row of nulls means that the analysis names no such set, or was stored without its short sinks.
// It does not mean that nothing can: only the minimal sets for the whole demand are stored.
// $analysis (analysis): the id of the analysis
// $vertex (vertex): the sink's name
// $limit (integer, default 20): the most rows to return
MATCH (a:Analysis {id: $analysis, finished: true})
// Every set leaves an only sink short, so it has no links.
WHERE a.sinks = [$vertex]
OPTIONAL MATCH (a)<-[:FOUND_BY]-(s:CutSet)
RETURN s.components AS components, s.size AS size, s.shortfall AS shortfall
ORDER BY size, shortfall DESC, s.place
LIMIT $limit
UNION ALL
MATCH (a:Analysis {id: $analysis, finished: true})-[:OF_NETWORK]->(:Network)
      <-[:IN_NETWORK]-(v:Vertex {name: $vertex})
WHERE a.sinks <> [$vertex]
OPTIONAL MATCH (v)<-[:LEAVES_SHORT]-(linked:CutSet)-[:FOUND_BY]->(a)
WITH a, v, count(linked.place) AS links
OPTIONAL MATCH (a)-[r:SERVES]->(v)
WITH a, v, CASE WHEN r.set_count = links THEN links ELSE 0 END AS known
OPTIONAL MATCH (v)<-[:LEAVES_SHORT]-(s:CutSet)-[:FOUND_BY]->(a)
WHERE s.size * known > 0
RETURN s.components AS components, s.size AS size, s.shortfall AS shortfall
ORDER BY size, shortfall DESC, s.place
LIMIT $limit
