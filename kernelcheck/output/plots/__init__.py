"""Figures, legible in grey print."""
