"""Cut sets in a graph database: Neo4j, or Ladybug in a file."""
