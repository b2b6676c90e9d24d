// The components whose failure alone leaves the demand unmet, the worst first.
// $analysis (analysis): the id of the analysis
MATCH (a:Analysis {id: $analysis, finished: true})<-[:FOUND_BY]-(s:CutSet {size: 1})
MATCH (s)-[:INCLUDES]->(c:Component)
RETURN c.name AS component, c.kind AS kind, s.residual_flow AS residual_flow,
       s.shortfall AS shortfall
ORDER BY shortfall DESC, component
