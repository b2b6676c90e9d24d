"""What rests on maximum flows: the `search` engine, and bounds on probability."""
