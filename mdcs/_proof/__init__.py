"""Verification with the SAT oracle, and validation runs."""
