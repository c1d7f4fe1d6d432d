"""Spec files and the catalogue."""
