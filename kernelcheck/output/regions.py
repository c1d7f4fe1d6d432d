"""The eligible values of a parameter, as terminal text and as JSON."""

from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from kernelcheck.output.terminal import (
    formula,
    grid,
    kernel_json,
    kernel_text,
    point_json,
    point_text,
    status_text,
)
from kernelcheck.output.verdicts import (
    label,
)
from kernelcheck.prover.decide import Status
from kernelcheck.theory.eligibility.region import Piece, Region


def piece_detail(piece: Piece) -> str:
    if piece.status is not Status.REFUTED:
        return "eligible" if piece.status is Status.PROVED else ""
    at = f" at {point_text(piece.witness)}" if piece.witness else ""
    return f"not eligible: {label(piece.condition or '')} fails{at}"


def region_text(region: Region) -> RenderableType:
    table = grid("", "", "", "")
    for piece in region.intervals:
        ends = dict.fromkeys(end for end in (piece.span.low, piece.span.high))
        long = any(end.is_finite and not (end.is_Rational and end.q <= 10) for end in ends)
        decimals = "≈ " + " to ".join(f"{float(end):.5g}" for end in ends) if long else ""
        table.add_row(formula(piece.span), decimals, status_text(piece.status), piece_detail(piece))
    return Group(Text(f"Eligibility by {region.param}", style="bold"), kernel_text(region.kernel), "", table)


def region_json(region: Region) -> dict[str, Any]:
    def entry(piece: Piece) -> dict[str, Any]:
        span = piece.span
        return {
            "low": str(span.low),
            "high": str(span.high),
            "low_open": span.low_open,
            "high_open": span.high_open,
            "status": piece.status,
            "condition": piece.condition,
        }

    pieces = [
        entry(p) | {"witness": None if p.witness is None else point_json(p.witness)} for p in region.pieces
    ]
    intervals = [entry(piece) for piece in region.intervals]
    return kernel_json(region.kernel) | {"param": str(region.param), "intervals": intervals, "pieces": pieces}
