"""Files and NetworkX graphs, turned into networks."""
