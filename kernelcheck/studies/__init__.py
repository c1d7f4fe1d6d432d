"""What brings the theory and the solver together."""
