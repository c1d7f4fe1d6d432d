"""Former names, until their last user takes the view."""

# ruff: noqa
from kernelcheck.output.views.report_view import ReportView

report_json, report_text = ReportView, ReportView
