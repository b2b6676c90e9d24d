"""The SAT oracle that judges lists of minimal d-cut-sets. Internal to mdcs: call `mdcs.verify`.

It imports nothing from `mdcs` and starts from plain data that describes the user's problem, so
that a fault in the engines, or in their reduction, cannot hide from it.
"""
