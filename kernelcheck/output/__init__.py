"""Terminal, JSON, LaTeX and plots. This package renders results and computes nothing."""
