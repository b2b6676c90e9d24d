"""What the formats share: from text to tables, and from tables to links and nodes."""
