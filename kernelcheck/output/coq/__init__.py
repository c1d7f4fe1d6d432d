"""A kernel and its conditions as a file for the Coq proof assistant."""
