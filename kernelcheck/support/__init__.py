"""The error type, reading and writing files, and the limit on time."""
