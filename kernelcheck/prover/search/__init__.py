"""The untrusted half: it guesses proofs and counterexamples, for the checker to accept or not."""
