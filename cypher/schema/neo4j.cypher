// Neo4j's constraints and indexes, for every format version. Running this again changes nothing.
// `mdcs export --db` runs it. After an offline import, run it yourself.
CREATE CONSTRAINT mdcs_schema IF NOT EXISTS FOR (n:MdcsSchema) REQUIRE n.id IS UNIQUE;
CREATE CONSTRAINT mdcs_network IF NOT EXISTS FOR (n:Network) REQUIRE n.id IS UNIQUE;
CREATE CONSTRAINT mdcs_vertex IF NOT EXISTS FOR (n:Vertex) REQUIRE n.id IS UNIQUE;
CREATE CONSTRAINT mdcs_component IF NOT EXISTS FOR (n:Component) REQUIRE n.id IS UNIQUE;
CREATE CONSTRAINT mdcs_analysis IF NOT EXISTS FOR (n:Analysis) REQUIRE n.id IS UNIQUE;
CREATE CONSTRAINT mdcs_cut_set IF NOT EXISTS FOR (n:CutSet) REQUIRE n.id IS UNIQUE;
CREATE INDEX mdcs_component_name IF NOT EXISTS FOR (n:Component) ON (n.name);
CREATE INDEX mdcs_vertex_name IF NOT EXISTS FOR (n:Vertex) ON (n.name);
