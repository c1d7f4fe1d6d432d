"""Former names, until their last user takes the view."""

# ruff: noqa
from kernelcheck.output.views.bound_view import BoundView

bound_json = lambda result, minimise: BoundView(result).data(minimise)
