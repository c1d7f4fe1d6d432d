"""The symmetric cones: nonnegative, second-order and semidefinite, and their products."""
