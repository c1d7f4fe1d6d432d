"""The iteration bound, as a number, a formula and an order."""
