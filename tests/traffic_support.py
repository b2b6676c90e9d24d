"""Random traffic problems, and their answers straight from the definition."""

from mdcs._proof.traffic_brute_force import exact_share, minimal_sets
from mdcs._proof.traffic_specimens import random_traffic

__all__ = ["exact_share", "minimal_sets", "random_traffic"]
