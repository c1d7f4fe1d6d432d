"""The growth lemmas: bounds on psi and on its inverses."""
