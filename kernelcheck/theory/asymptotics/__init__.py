"""Leading terms of formulas. They suggest bounds, and prove none."""
