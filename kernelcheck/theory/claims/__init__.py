"""Inequalities and identities that a user or a paper states about a kernel."""
