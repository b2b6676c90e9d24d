"""The `cuts` engine: growing the minimal cuts, and sifting their subsets."""
