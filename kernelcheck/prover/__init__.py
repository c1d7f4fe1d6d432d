"""The search for proofs and counterexamples. It is trusted for nothing: the checker has the last word."""
