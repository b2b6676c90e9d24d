// The components whose failure alone leaves the demand unmet, the worst first.
// `4@3` means that 4 need only fall to 3. The figures are those at that level.
// $analysis (analysis): the id of the analysis
MATCH (a:Analysis {id: $analysis, finished: true})<-[:FOUND_BY]-(s:CutSet {size: 1})
MATCH (s)-[:INCLUDES]->(c:Component)
UNWIND s.components AS component
RETURN component, c.kind AS kind, s.residual_flow AS residual_flow, s.shortfall AS shortfall
ORDER BY shortfall DESC, s.routable_share, component
