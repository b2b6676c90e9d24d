// The analyses in the database. One that is not finished is left out of every other question.
MATCH (a:Analysis)-[:OF_NETWORK]->(n:Network)
WHERE a.format_version IS NOT NULL
RETURN a.id AS analysis, n.name AS network, a.sources AS sources, a.sinks AS sinks,
       a.demand AS demand, a.max_flow AS max_flow, a.max_order AS max_order, a.set_count AS sets,
       a.complete AND coalesce(a.verified, true) AS complete,
       a.verified AS verified, a.finished AS finished
ORDER BY network, demand, analysis
