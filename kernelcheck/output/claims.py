"""Former names, until their last user takes the view."""

# ruff: noqa
from kernelcheck.output.views.claim_views import ClaimView

claim_detail = lambda result: ClaimView(result).data()["detail"]
