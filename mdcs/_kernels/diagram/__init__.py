"""The `diagram` engine, and the probabilities that come from its sweep."""
