"""What a leaf of the checker assumes of each atom on its box, as inequalities that a reader can check."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from itertools import product

import sympy as sp

from kernelcheck.checker.enclosures import EXPANSIONS, BoxModel, Enclosure, LeafModel, enclose
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.intervals import INF, REALS, Interval, precision
from kernelcheck.checker.polynomials import Ratio, value_range
from kernelcheck.checker.rules import Leaf
from kernelcheck.checker.trees import NoProofError
from kernelcheck.prover.search.atom_tables import table_for
from kernelcheck.prover.symbolic.balls import to_tree
from kernelcheck.prover.symbolic.conversion import rational, shown
from kernelcheck.prover.symbolic.domain import Range


def atom_bounds(goal: Goal, leaf: Leaf) -> list[Range]:
    """A range for each atom, and for an expanded one also a range whose ends are formulas.

    The atom stands in the place of the range's symbol. Raises ``EmptyCaseError`` if the box has no point.
    """
    if table_for(leaf.atoms, goal.formula).algebra.vanishes:
        return []
    tried = product(dict.fromkeys([_with_ranges(goal, leaf), leaf]), (1, 2, 3, 5, 8, 12))
    leaf = next((rough for own, digits in tried if (rough := _rounded(goal, own, digits))), leaf)
    table, found = table_for(leaf.atoms, goal.formula), []
    with precision(leaf.precision):
        model = LeafModel(table.algebra, goal.box, goal.given, leaf.enclosures)
        for index in (index for index in table.used if table.algebra.atoms[index].op != "name"):
            atom, how = shown(table.trees[index]), model.enclosures.get(index)
            low, high = -sp.oo, sp.oo
            if index in model.expansions:
                low, high = (
                    _extreme([_shortened(shown(table.tree(end)), sign, goal) for end in side], sign)
                    for side, sign in zip(_sides(model, index), (-1, 1), strict=True)
                )
            if (low, high) != (-sp.oo, sp.oo):
                found.append(Range(atom, low, high, False, False))
            elif (span := how.bounds if how and how.bounds != REALS else model.atom_range(index)) != REALS:
                found.append(range_in(atom, span))
    return found


def range_in(subject: sp.Expr, span: Interval) -> Range:
    return Range(subject, rational(span.low), rational(span.high), span.low_open, span.high_open)


def _outwards(value: Fraction | float, sign: int, digits: int) -> Fraction | float:
    if isinstance(value, float) or max(abs(value.numerator), value.denominator) < 100:
        return value
    context = Context(digits, ROUND_CEILING if sign > 0 else ROUND_FLOOR)
    return Fraction(context.divide(value.numerator, value.denominator))


def _shortened(bound: sp.Expr, sign: int, goal: Goal) -> sp.Expr:
    """An upper bound, or for a negative sign a lower one, with Arb's long coefficients rounded outwards."""
    if not _long_numbers(bound):
        return bound
    above, below = map(sp.expand, bound.as_numer_denom())
    scale, x = min(map(abs, below.as_coefficients_dict().values())), sp.Symbol("#")
    bound = sp.expand(above / scale) / sp.expand(below / scale)
    for number in _long_numbers(bound):
        ends = [_outwards(Fraction(number.p, number.q), side, 5) for side in (-1, 1)]
        box = (*goal.box, (x.name, Interval(ends[0], ends[1])))
        slope = enclose(to_tree(sign * bound.xreplace({number: x}).diff(x)), box)
        if slope.low >= 0 or slope.high <= 0:
            bound = bound.xreplace({number: rational(ends[slope.low >= 0])})
    return bound


def _long_numbers(expr: sp.Expr) -> list[sp.Rational]:
    return sorted(number for number in expr.atoms(sp.Rational) if max(abs(number.p), number.q) > 10**6)


def _with_ranges(goal: Goal, leaf: Leaf) -> Leaf:
    """The leaf with each long range stated that it leaves implicit, so that this can be rounded too."""
    table = table_for(leaf.atoms, goal.formula)
    with precision(leaf.precision):
        model = LeafModel(table.algebra, goal.box, goal.given, leaf.enclosures)
        spans = {table.trees[i]: model.atom_range(i) for i in table.used if i not in model.enclosures}
    long = {x: span for x, span in spans.items() if any(_outwards(end, 1, 5) != end for end, _ in span.ends)}
    stated = (Enclosure(atom, bounds=span) for atom, span in long.items())
    return Leaf((*leaf.atoms, *long), (*leaf.enclosures, *stated), leaf.precision)


def _rounded(goal: Goal, leaf: Leaf, digits: int) -> Leaf | None:
    """The leaf with its ranges rounded outwards to a few digits, if the checker still accepts it."""

    def widened(span: Interval) -> Interval:
        return replace(span, low=_outwards(span.low, -1, digits), high=_outwards(span.high, 1, digits))

    rough = replace(
        leaf, enclosures=tuple(replace(how, bounds=widened(how.bounds)) for how in leaf.enclosures)
    )
    with suppress(NoProofError):
        return rough if rough == leaf or rough.closes(goal) else None
    return None


def _extreme(ends: list[sp.Expr], sign: int) -> sp.Expr:
    if len(ends) < 2:
        return ends[0] if ends else sign * sp.oo
    return (sp.Max if sign > 0 else sp.Min)(*ends, evaluate=False)


def _sides(model: BoxModel, index: int) -> Iterator[list[Ratio]]:
    """The values of the expansion that may be its least, and then those that may be its greatest.

    An expansion is monotone in each remainder, so these are among its values at the remainders' ends.
    """
    survey = _AtEnds(model, ())
    survey.expansion(index)
    corners = [_AtEnds(model, sides) for sides in product((0, 1), repeat=len(survey.spans))]
    values = [(corner.expansion(index), corner.is_finite) for corner in corners]
    for sign in (1, -1):
        kept: list[tuple[Ratio, bool]] = []
        for value in values:
            if not any(_is_at_least(model, (value[0] - other[0]) * sign) for other in kept):
                kept = [
                    *(other for other in kept if not _is_at_least(model, (other[0] - value[0]) * sign)),
                    value,
                ]
        yield [value for value, _ in kept] if all(is_finite for _, is_finite in kept) else []


def _is_at_least(model: BoxModel, gap: Ratio) -> bool:
    return bool(value_range(gap, {index: model.atom_range(index) for index in gap.variables}).low >= 0)


class _AtEnds(BoxModel):
    """A model in which no inner atom is expanded, and each remainder takes one of its ends.

    For an infinite end it takes a value towards it, which shows on which side the expansion has no bound.
    """

    def __init__(self, model: BoxModel, sides: Sequence[int]) -> None:
        super().__init__(model.algebra, model.box)
        self.model, self.sides, self.one = model, sides, model.algebra.one
        self.spans: list[Interval] = []
        self.is_finite = True

    def expansion(self, index: int) -> Ratio:
        how = self.model.expansions[index]
        return EXPANSIONS[how.lemma][0](self, self.algebra.atoms[index], how)

    def range_of(self, ratio: Ratio) -> Interval:
        return self.model.range_of(ratio)

    def expanded(self, ratio: Ratio) -> Ratio:
        return ratio

    def remainder(self, span: Interval) -> Ratio:
        side = self.sides[len(self.spans)] if self.sides else 0
        self.spans.append(span)
        end, other = (span.high, span.low) if side else (span.low, span.high)
        if abs(end) == INF:
            self.is_finite, end = False, (other if abs(other) != INF else Fraction(0)) + (1 if side else -1)
        return self.one * end
