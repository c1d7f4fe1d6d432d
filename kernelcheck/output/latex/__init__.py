"""LaTeX: text, formulas, proofs and the report."""
