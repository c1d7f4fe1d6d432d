"""Former names, until their last user takes the view."""

# ruff: noqa
from kernelcheck.output.views.run_view import RunView

run_json, run_text = RunView, RunView
