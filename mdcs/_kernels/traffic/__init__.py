"""Routing a traffic matrix in integers, and the search for the sets that break it."""
