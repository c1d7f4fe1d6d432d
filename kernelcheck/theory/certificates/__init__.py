"""Saving proofs and witnesses, and replaying them."""
