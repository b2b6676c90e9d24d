"""Malinowski (2020) in plain Python, written to be read beside the paper."""
