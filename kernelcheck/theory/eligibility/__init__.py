"""The conditions on a kernel, and the parameter values at which they hold."""
