"""Text, LaTeX and spec files to kernels and claims; the catalogue."""
