"""SymPy expressions, as the search and the display use them."""
