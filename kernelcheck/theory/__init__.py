"""Eligibility, claims, growth bounds and complexity."""
