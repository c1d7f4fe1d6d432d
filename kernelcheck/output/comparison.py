"""Former names, until their last user takes the view."""

# ruff: noqa
from kernelcheck.output.comparison_tables import comparison_csv, comparison_latex
from kernelcheck.output.views.comparison_view import ComparisonView

comparison_json, comparison_text = ComparisonView, ComparisonView
