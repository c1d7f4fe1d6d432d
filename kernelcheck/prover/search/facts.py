"""Facts that no enclosure shows but that help every one: a base is at least 1, one exponential is below another.

They are guessed from samples. The search proves each before it uses it.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from kernelcheck.checker import rules
from kernelcheck.checker.enclosures import enclose
from kernelcheck.checker.functions import exp, log
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.trees import NoProofError, Tree, name, number, substitute
from kernelcheck.prover.search.atom_tables import logarithm
from kernelcheck.prover.search.leaf_choices import atoms_of
from kernelcheck.prover.search.plans import SIDES
from kernelcheck.prover.search.sampling import Sample, applies, ball, generic, grid, values_in, vanishes_at

#: The formula is at least this number.
Fact = rules.Cases


def _points(goal: Goal) -> list[Sample]:
    points = [generic(goal), *grid([values_in(span, (2, 6)) for _, span in goal.box], 40)]
    return [at for at in points if applies(goal, at)]


def _seems_true(goal: Goal, fact: Fact, points: list[Sample]) -> bool:
    return bool(points) and not any(ball(fact.formula - fact.at, goal.names, at) < 0 for at in points)


def on_arguments(goal: Goal) -> Iterator[Fact]:
    """For the argument of an exponential that touches 0, or a base that touches 1, where the main variable is 1.

    Enclosures cannot show that coth t/coth 1 is at least 1 on t <= 1, but its slope can.
    """
    atoms, (main, span) = atoms_of(goal), goal.box[-1]
    sides = [side for side in SIDES if getattr(span, side) == 1]
    for index in atoms.table.used if sides else ():
        atom = atoms.algebra.atoms[index]
        if atom.op not in ("exp", "^", "log") or not atoms.table.has_atoms(
            atom.args[0].num * atom.args[0].den
        ):
            continue
        x, mark = atom.args[0], Fraction(atom.op != "exp")
        own, tree = atoms.model.range_of(x), atoms.table.tree
        if own.low < mark < own.high and vanishes_at(goal.about(tree(x) - mark), main, sides[0]):
            guesses = (Fact(tree(y), mark) for y in (x, x**-1 if mark else x * -1))
            yield from [fact for fact in guesses if _seems_true(goal, fact, _points(goal))][:1]


def ordering(goal: Goal) -> tuple[dict[int, tuple[Tree, Tree]], list[Fact]]:
    """Write each large exponential as the greatest, times a power of t, times an atom that is at most 1."""
    atoms, (main, span) = atoms_of(goal), goal.box[-1]
    points = _points(goal) if len(atoms.large) > 1 and span.positive else []
    if not points:
        return {}, []
    sizes = {i: logarithm(atoms.table.trees[i]) * side for i, side in atoms.large.items()}
    top = max(sizes, key=lambda i: float(ball(sizes[i], goal.names, points[0]).mid()))
    away, entries, facts = -1 if span.high <= 1 else 1, {}, []
    for index in (i for i in sizes if i not in atoms.table.needs(atoms.algebra.gen(top))):
        for k in (2, 1, 0, -1, -3):
            gap = sizes[top] - sizes[index] - log(name(main)) * (k * away)
            guesses = (Fact(gap, least) for least in (_at_inner_end(goal, gap, away), Fraction(0)))
            if fact := next((fact for fact in guesses if _seems_true(goal, fact, points)), None):
                entries[index] = log(name(main)), exp(-gap)
                facts.append(fact)
                break
    return entries, facts


def _at_inner_end(goal: Goal, gap: Tree, away: int) -> Fraction:
    """A lower bound of a gap at the end of the main variable that is nearer to 1, and at least 0."""
    main, span = goal.box[-1]
    with suppress(NoProofError):
        end = span.high if away < 0 else span.low
        least = enclose(substitute(gap, {main: number(Fraction(end))}), goal.box[:-1]).low
        return Fraction(int(min(max(least, 0), 1000) * 15), 16)
    return Fraction(0)
