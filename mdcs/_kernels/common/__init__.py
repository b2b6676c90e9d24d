"""What all the engines use: integers, bit sets, threads, and rows of sets."""
