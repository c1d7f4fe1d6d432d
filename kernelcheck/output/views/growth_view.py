"""The growth lemmas, the degrees and self-regularity."""

from collections.abc import Iterable

import sympy as sp

from kernelcheck.output.blocks import Blocks, Data, Heading, Math, Phrase, Table, View, remarks, status
from kernelcheck.output.views.kernel_views import decimals, kernel_data, kernel_line, point
from kernelcheck.output.views.step_phrases import greek, scope_data, scope_phrase, step_data, step_phrase
from kernelcheck.theory.growth.derivation import Deduction
from kernelcheck.theory.growth.growth_lemmas import Degree, Growth


class GrowthView(View[Growth]):
    def blocks(self) -> Blocks:
        growth = self.result
        yield kernel_line(growth.kernel)
        yield from remarks(growth.notes)
        for title, part in (("Growth", growth.rising), ("Barrier", growth.barrier)):
            if part:
                yield Heading((f"{title}, proved", scope_phrase(part.scope)))
                yield Table((step.label, step_phrase(step)) for step in part.steps)
        yield Heading("Constants and degrees")
        yield Table([*self._facts(), *_rows(growth.regularity.steps, "sr-lower", "sr-upper")])

    def summary(self) -> Blocks:
        """The quadratic bounds, the degrees and self-regularity, for a page that shows the kernel already."""
        growth = self.result
        yield Table((note,) for note in remarks(growth.notes))
        if growth.rising or growth.barrier:
            yield Table([*_rows(growth.steps, "psi-lower", "psi-slope", "psi-taylor"), *self._facts()])

    def _facts(self) -> Blocks:
        growth, rise, regular = self.result, self.result.rising, self.result.regularity
        if rise and rise.m is not None:
            value = not rise.m_is_best and "at least ", greek(rise.m), decimals(rise.m)
            yield "inf ψ″", (value, scope_phrase(rise.scope))
        yield growth.growth_degree and ("growth degree", _degree(growth.growth_degree))
        yield growth.barrier_degree and ("barrier degree", _degree(growth.barrier_degree))
        place = regular.witness and (" at ", point(regular.witness))
        yield "self-regular", (status(regular.status), place, f": {regular.reason}")

    def data(self) -> Data:
        growth, rise, regular = self.result, self.result.rising, self.result.regularity
        return kernel_data(growth.kernel) | {
            "status": growth.status,
            "notes": growth.notes,
            "m": rise and rise.m,
            "m_is_best": bool(rise and rise.m_is_best),
            "growth_degree": growth.growth_degree and _degree_data(growth.growth_degree),
            "barrier_degree": growth.barrier_degree and _degree_data(growth.barrier_degree),
            "self_regular": {
                "status": regular.status,
                "reason": regular.reason,
                "witness": regular.witness,
                "bounds": list(map(step_data, regular.steps)),
            },
            "bounds": list(map(step_data, growth.steps)),
        }


def _rows(steps: Iterable[Deduction], *keys: str) -> list[Phrase]:
    return [(step.label, step_phrase(step, scoped=True)) for step in steps if step.key in keys]


def _degree(degree: Degree) -> Phrase:
    value = "∞ (exponential)" if degree.value == sp.oo else greek(degree.value)
    factor = degree.log_power != 0 and (", with a factor |log t|^(", Math(degree.log_power, greek=True), ")")
    return (
        value,
        factor,
        scope_phrase(degree.scope),
        not degree.proved and " (from the leading term, not proved)",
    )


def _degree_data(degree: Degree) -> Data:
    data = {"value": degree.value, "log_power": degree.log_power, "proved": degree.proved}
    return data | scope_data(degree.scope)
