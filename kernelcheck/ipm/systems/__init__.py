"""Newton systems: one for each class of problem, and the self-dual embedding of any of them."""
