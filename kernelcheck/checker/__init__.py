"""All that "proved" and "refuted" rest on. It imports only the standard library and python-flint."""
