"""The schema and the named questions. Installed as `mdcs._cypher`."""
