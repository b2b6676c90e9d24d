// Ladybug's tables, format version 1. Running this again changes nothing.
CREATE NODE TABLE IF NOT EXISTS MdcsSchema (id STRING PRIMARY KEY, format_version INT64);
CREATE NODE TABLE IF NOT EXISTS Network (id STRING PRIMARY KEY, name STRING);
CREATE NODE TABLE IF NOT EXISTS Vertex (id STRING PRIMARY KEY, name STRING);
CREATE NODE TABLE IF NOT EXISTS Component (
  id STRING PRIMARY KEY, name STRING, kind STRING, directed BOOLEAN,
  capacity DOUBLE, capacity_exact STRING, failure_probability DOUBLE);
CREATE NODE TABLE IF NOT EXISTS Analysis (
  id STRING PRIMARY KEY, format_version INT64, sources STRING[], sinks STRING[],
  demand DOUBLE, demand_exact STRING, max_flow DOUBLE, max_flow_exact STRING,
  max_order INT64, complete BOOLEAN, complete_to_order INT64, set_count INT64,
  verified BOOLEAN, finished BOOLEAN);
CREATE NODE TABLE IF NOT EXISTS CutSet (
  id STRING PRIMARY KEY, signature STRING, place INT64, size INT64, components STRING[],
  residual_flow DOUBLE, residual_flow_exact STRING, shortfall DOUBLE, probability DOUBLE);
CREATE REL TABLE IF NOT EXISTS IN_NETWORK (FROM Vertex TO Network);
CREATE REL TABLE IF NOT EXISTS STARTS_AT (FROM Component TO Vertex);
CREATE REL TABLE IF NOT EXISTS ENDS_AT (FROM Component TO Vertex);
CREATE REL TABLE IF NOT EXISTS OF_NETWORK (FROM Analysis TO Network);
CREATE REL TABLE IF NOT EXISTS LETS_FAIL (FROM Analysis TO Component);
CREATE REL TABLE IF NOT EXISTS FOUND_BY (FROM CutSet TO Analysis);
CREATE REL TABLE IF NOT EXISTS INCLUDES (FROM CutSet TO Component);
// An older file gains these at its next export. They are relationships alone, since mdcs 1.0 fills
// the tables above by position, and deletes only the nodes that it knows.
CREATE REL TABLE IF NOT EXISTS NAMES_VERTEX (FROM Analysis TO Vertex, label STRING);
CREATE REL TABLE IF NOT EXISTS NAMES_COMPONENT (FROM Analysis TO Component, label STRING);
CREATE REL TABLE IF NOT EXISTS MEASURES (FROM Analysis TO Network, unit STRING);
CREATE REL TABLE IF NOT EXISTS LEAVES_SHORT (FROM CutSet TO Vertex);
CREATE REL TABLE IF NOT EXISTS SERVES (FROM Analysis TO Vertex, set_count INT64);
