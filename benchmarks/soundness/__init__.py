"""Attempts to make the checker say "proved" or "refuted" wrongly. Run by ``python -m benchmarks.soundness``."""
