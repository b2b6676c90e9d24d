"""A whole traffic matrix at once: exact verdicts, and the search for the sets that break it."""
