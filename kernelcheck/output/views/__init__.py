"""What is said of each result, once for every medium."""
