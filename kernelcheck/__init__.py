"""Prove, bound and confirm kernel functions for primal-dual interior-point methods."""

__version__ = "0.1.0"
