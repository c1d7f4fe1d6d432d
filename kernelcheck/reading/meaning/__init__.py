"""What the grammar's trees mean: formulas, ranges and claims as the checker's trees."""
