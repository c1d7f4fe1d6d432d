"""The eligible values of a parameter."""

from kernelcheck.output.blocks import Blocks, Data, Gap, Phrase, Table, Tone, Toned, View, status
from kernelcheck.output.views.evidence import cut_short, footnotes
from kernelcheck.output.views.kernel_views import kernel_data, kernel_line, point
from kernelcheck.prover.decide import Status
from kernelcheck.prover.symbolic.domain import Range
from kernelcheck.theory.eligibility.conditions import label
from kernelcheck.theory.eligibility.region import Piece, Region


class RegionView(View[Region]):
    def blocks(self) -> Blocks:
        region = self.result
        yield Toned(("Eligibility by ", region.param), Tone.STRONG)
        yield kernel_line(region.kernel)
        yield Gap()
        yield Table((p.span, _decimal_ends(p.span), status(p.status), _detail(p)) for p in region.intervals)
        yield from footnotes(cut_short(region.timed_out))

    def data(self) -> Data:
        def entry(piece: Piece) -> Data:
            ends = {name: getattr(piece.span, name) for name in ("low", "high", "low_open", "high_open")}
            return ends | {"status": piece.status, "condition": piece.condition}

        return kernel_data(self.result.kernel) | {
            "param": self.result.param,
            "timed_out": self.result.timed_out,
            "intervals": list(map(entry, self.result.intervals)),
            "pieces": [entry(piece) | {"witness": piece.witness} for piece in self.result.pieces],
        }


def _decimal_ends(span: Range) -> str:
    ends = dict.fromkeys((span.low, span.high))
    if all(end.is_infinite or (end.is_Rational and end.q <= 10) for end in ends):
        return ""
    return "≈ " + " to ".join(f"{float(end):.5g}" for end in ends)


def _detail(piece: Piece) -> Phrase:
    if piece.status is not Status.REFUTED:
        return piece.status is Status.PROVED and "eligible"
    return f"not eligible: {label(piece.condition or '')} fails", piece.witness and (
        " at ",
        point(piece.witness),
    )
