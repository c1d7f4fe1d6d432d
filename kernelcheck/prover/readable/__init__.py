"""Checked proofs in a form that a person can follow."""
