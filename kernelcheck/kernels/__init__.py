"""A kernel: its ranges, sums, derivatives and NumPy forms."""
