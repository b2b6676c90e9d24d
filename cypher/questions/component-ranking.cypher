// Components ranked by the sets they are in: of order 1 first, then of order 2, 3, 4 and any.
// $analysis (analysis): the id of the analysis
// $limit (integer, default 20): the most rows to return
MATCH (a:Analysis {id: $analysis, finished: true})<-[:FOUND_BY]-(s:CutSet)-[:INCLUDES]->(c:Component)
RETURN c.name AS component,
       count(CASE WHEN s.size = 1 THEN 1 END) AS order_1,
       count(CASE WHEN s.size = 2 THEN 1 END) AS order_2,
       count(CASE WHEN s.size = 3 THEN 1 END) AS order_3,
       count(CASE WHEN s.size = 4 THEN 1 END) AS order_4,
       count(*) AS sets
ORDER BY order_1 DESC, order_2 DESC, order_3 DESC, order_4 DESC, sets DESC, component
LIMIT $limit
