"""The generic primal-dual method: its loop, step rules and monitor, and the way from a problem to an answer."""
