"""A computer-assisted proof in words: each reduction as an identity, and each box with the bounds on its atoms."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice
from operator import itemgetter
from typing import NamedTuple

import sympy as sp

from kernelcheck.checker import rules
from kernelcheck.checker.enclosures import EmptyCaseError
from kernelcheck.checker.goals import Goal, gaps, goal_of, straighten
from kernelcheck.checker.intervals import REALS
from kernelcheck.checker.statements import settled
from kernelcheck.checker.trees import Tree, number
from kernelcheck.output.latex.abbreviations import Abbreviations
from kernelcheck.output.latex.elementary_proofs import equation
from kernelcheck.output.latex.formulas import name_tex, tex
from kernelcheck.output.latex.layout import inline
from kernelcheck.output.latex.text import listed
from kernelcheck.output.latex.values import range_tex, value_tex
from kernelcheck.prover.decide import Outcome
from kernelcheck.prover.readable.atom_bounds import atom_bounds, range_in
from kernelcheck.prover.symbolic.conversion import shown
from kernelcheck.prover.symbolic.domain import Range

#: More boxes and reductions than these would fill pages that nobody reads. The certificate has them all.
_MAX_STEPS = 200
_PARAGRAPH = r"\par\smallskip\noindent"
_SIGN = {">": "> 0", ">=": r"\ge 0", "==": "= 0"}
METHOD = (
    "In each case of such a proof, a formula is read as a rational function of the variables and of a few powers, "
    "roots and other functions, the hyperbolic ones being written with exponentials. The case lists bounds on "
    "these, and the sign is decided in exact arithmetic for all values that the bounds allow."
)


@dataclass(frozen=True)
class _Claim:
    """A goal with its proof. The reader knows its formula as ``name``, once the variables of ``fixed`` are put in."""

    goal: Goal
    proof: rules.Proof
    name: sp.Expr
    fixed: tuple[tuple[str, Tree], ...] = ()

    @property
    def below(self) -> list["_Claim"]:
        """The premises, under the same name. For a sign, those on definedness are left out."""
        goals = rules.premises(self.goal, self.proof.rule) if self.proof.parts else []
        return [
            replace(self, goal=goal, proof=proof)
            for goal, proof in zip(goals, self.proof.parts, strict=True)
            if goal.relation != "smooth" or self.goal.relation == "smooth"
        ]

    def at(self, variable: str, value: Tree) -> "_Claim":
        return replace(self, fixed=(*self.fixed, (variable, value)))


class _Said(NamedTuple):
    """Sentences; or for a leaf, the bounds on its atoms and the sign that they give."""

    words: str
    bounds: tuple[str, ...] = ()
    sign: str = ""


def assisted_proof(outcome: Outcome, subject: sp.Expr, letters: Mapping[sp.Expr, sp.Symbol]) -> str:
    """``subject`` is the outcome's formula as the reader knows it, and ``letters`` stand for some arguments."""
    assert outcome.proof is not None
    spans, goal = outcome.proposition.spans, goal_of(outcome.proposition)
    telling = _Telling(goal, Abbreviations(goal.formula, letters))
    moved = [(x, new) for x, new in straighten(spans)[0].items() if x not in settled(spans)[0]]
    ranges = [*_ranges(goal, None), *(_value(*pair) for pair in moved)]
    name = telling.letters.name(subject) if outcome.proof.parts and goal.relation != "smooth" else subject
    steps = telling.steps(_Claim(goal, outcome.proof, name))
    cases = [
        (place, [said for _, said in own]) for place, own in groupby(islice(steps, _MAX_STEPS), itemgetter(0))
    ]
    sentences = [f"Let {listed(ranges)}."] * bool(ranges)
    sentences += telling.letters.definitions([*goal.names, *(span.name for span in spans)])
    sentences += telling.constants()
    for k, (place, said) in enumerate(cases):
        head = rf"\emph{{Case}} {place}." if place else r"\emph{The whole range.}"
        sentences += [f"{_PARAGRAPH}{head}"] * bool(k or place) + _case(said)
    if next(steps, None):
        sentences.append("The other cases are only in the certificate.")
    elif cases[1:]:
        sentences.append("This covers all cases.")
    return "\n".join(sentences)


def _case(said: Sequence[_Said]) -> list[str]:
    """The reductions, and then one sentence for all signs that bounds decide."""
    bounds = list(dict.fromkeys(bound for own in said for bound in own.bounds))
    signs = list(dict.fromkeys(own.sign for own in said if own.sign and own.sign not in bounds))
    closing = ", so ".join(filter(None, map(listed, (bounds, signs))))
    return [own.words for own in said if own.words] + [f"Here {closing}."] * bool(closing)


def _ranges(goal: Goal, whole: Goal | None) -> list[str]:
    """Those of the box that are not as in the whole goal."""
    used = goal.formula.names.union(*(formula.names for formula, _ in goal.given))
    spans = [item for item in goal.box if (item not in whole.box if whole else item[0] in used)]
    return [inline(range_tex(range_in(sp.Symbol(x), span))) for x, span in reversed(spans)]


def _value(variable: str, value: Tree) -> str:
    return inline(f"{name_tex(variable)} = {value_tex(shown(value))}")


def _signed(name: sp.Expr, relation: str) -> str:
    return inline(f"{tex(name, 12)} {_SIGN[relation]}")


def _difference(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    return sp.Add(left, sp.Mul(-1, right, evaluate=not right.is_Add), evaluate=False)


def _total(terms: Sequence[Sequence[sp.Expr]]) -> sp.Expr:
    """A sum of products in which each part stays in sight."""
    powers = (
        [x if k == 1 else sp.Pow(x, k, evaluate=False) for x, k in Counter(factors).items() if x != 1]
        for factors in terms
        if 0 not in factors
    )
    return sp.Add(*(sp.Mul(*factors, evaluate=False) for factors in powers), evaluate=False)


class _Telling:
    """Walks a proof from its goal to its leaves. Each step is told under its case, which refers to the whole goal."""

    def __init__(self, whole: Goal, letters: Abbreviations) -> None:
        self.whole, self.letters = whole, letters
        self._constants: dict[sp.Expr, Range] = {}

    def constants(self) -> list[str]:
        """The bounds on the constants, which all cases share: for each, the tightest that a case needs."""
        bounds = [inline(range_tex(span)) for span in self._constants.values()]
        return [f"We have {listed(bounds)}."] * bool(bounds)

    def steps(self, claim: _Claim) -> Iterator[tuple[str, _Said]]:
        """For each step: its case, and what is said of it."""
        if not (below := self._parting(claim)):
            place = self._place(claim)
            words, below = self._reduction(claim)
            yield place, _Said(words) if words else self._leaf(claim)
        for part in below:
            yield from self.steps(part)

    def _place(self, claim: _Claim) -> str:
        given = (gap for formula, span in claim.goal.given for gap in gaps(formula, span).values())
        hypotheses = [_signed(self.letters.name(formula), relation) for formula, relation in given]
        return listed(
            [*_ranges(claim.goal, self.whole), *(_value(*pair) for pair in claim.fixed), *hypotheses]
        )

    def _parting(self, claim: _Claim) -> list[_Claim]:
        """The cases, if the rule only parts the domain; the heads of the cases then say it all."""
        match claim.proof.rule:
            case rules.Split() | rules.Cases():
                return claim.below
            case rules.Face(variable, side):
                at_end, off_end = claim.below
                return [at_end.at(variable, number(getattr(claim.goal.span(variable), side))), off_end]
            case rules.Solve(_, variable, solution):
                return [claim.below[0].at(variable, solution)]
            case rules.Vacuous():  # The opposite of a hypothesis is shown, and so its case is not needed.
                return [self._renamed(claim.below[0])]
            case rules.Secure() if claim.goal.relation != "smooth":
                return claim.below[1:]
        return []

    def _renamed(self, claim: _Claim) -> _Claim:
        return replace(claim, name=self.letters.name(claim.goal.formula))

    def _reduction(self, claim: _Claim) -> tuple[str, list[_Claim]]:
        """What is said of a step, and the claims that it leaves. Nothing for a leaf."""
        step = claim.proof.rule
        if isinstance(step, rules.Through | rules.Product | rules.Assume | rules.Compare):
            terms, below = self._taken_apart(claim)
            if (parts := _total(terms)) == claim.name and isinstance(step, rules.Compare):
                return self._comparison(claim, step)
            return f"We have {equation(f'{tex(claim.name)} = {tex(parts)}', '.')}", below
        match step:
            case rules.Generalise():
                return self._cell(claim, step), []
            case rules.Monotone():
                return self._monotony(claim, step)
            case rules.Substitute(variable, formula, new):
                *inside, changed = claim.below
                x, u = (inline(name_tex(text)) for text in (variable, new))
                words = f"We write {x} as {inline(tex(shown(formula), 12))}, and first find the range of {u}."
                return words, [*map(self._renamed, inside), changed.at(variable, formula)]
            case rules.Secure(paths=paths):
                guard, rest = claim.below
                path = ", along the path of integration" * bool(paths)
                return f"We need the sign of a denominator, base or argument{path}.", [
                    self._renamed(guard),
                    rest,
                ]
            case rules.Antisymmetry():
                return "We show both inequalities.", [
                    claim.below[0],
                    replace(claim.below[1], name=-claim.name),
                ]
        return "", []

    def _taken_apart(self, claim: _Claim) -> tuple[list[list[sp.Expr]], list[_Claim]]:
        """The formula as a sum of products of parts whose signs are shown, and the claims on those parts."""
        step = claim.proof.rule
        if isinstance(step, rules.Secure):
            return self._taken_apart(claim.below[-1])
        if isinstance(step, rules.Compare):
            name = _difference(self.letters.name(step.left), self.letters.name(step.right))
            return [[name]], [replace(claim, name=name)]
        if not isinstance(step, rules.Through | rules.Product | rules.Assume):
            claim = self._renamed(claim)
            return [[claim.name]], [claim]
        sums, claims = zip(*map(self._taken_apart, claim.below), strict=True)
        below = [part for own in claims for part in own]
        if isinstance(step, rules.Product):
            return [[x for own in sums for x in (own[0] if len(own) == 1 else [_total(own)])]], below
        if isinstance(step, rules.Assume):
            hypothesis = self.letters.name(gaps(*claim.goal.given[step.index])[step.side][0])
            return [[_total(sums[0]), hypothesis], *sums[1]], below
        return [*sums[0], *sums[1]], below

    def _comparison(self, claim: _Claim, step: rules.Compare) -> tuple[str, list[_Claim]]:
        sides = self.letters.name(step.left), self.letters.name(step.right)
        power = None if step.power is None else self.letters.name(step.power)
        images = (
            sp.exp(x, evaluate=False) if power is None else sp.Pow(x, power, evaluate=False) for x in sides
        )
        *signs, last = claim.below
        below = [*map(self._renamed, signs), replace(last, name=_difference(*images))]
        names = listed([inline(tex(part.name, 12)) for part in below if not part.name.is_Rational])
        return f"The sign of {inline(tex(claim.name, 12))} follows from the signs of {names}.", below

    def _monotony(self, claim: _Claim, step: rules.Monotone) -> tuple[str, list[_Claim]]:
        name, end = (
            self.letters.name(claim.name, always=True),
            getattr(claim.goal.span(step.variable), step.side),
        )
        at_end, slope = claim.below
        slope, x, sign = self._renamed(slope), name_tex(step.variable), "-" * (step.side == "high")
        derivative = inline(rf"{sign}\partial_{{{x}}} {tex(name)} = {tex(slope.name, 12)}")
        words = (
            f"We have {derivative}. By the mean value theorem, the sign of {inline(tex(name))} follows from that "
            f"of this slope, and from its own where ${x}$ is {'least' if step.side == 'low' else 'greatest'}."
        )
        return words, [slope, replace(at_end, name=name).at(step.variable, number(end))]

    def _cell(self, claim: _Claim, step: rules.Generalise) -> str:
        """Its bounds are short inequalities with room to spare, so the boxes that prove them are left out."""
        names = {sp.Symbol(x): self.letters.name(piece, always=True) for x, piece, _ in step.pieces}
        whole = self.letters.name(shown(step.formula).xreplace(names), always=True)
        spans = [range_in(names[sp.Symbol(x)], span) for x, _, span in step.pieces if span != REALS]
        bounds = dict.fromkeys(inline(range_tex(span)) for span in spans if not span.symbol.is_Rational)
        identity = inline(f"{tex(claim.name, 12)} = {tex(whole)}")
        return f"Here {listed([identity, *bounds])}. These bounds alone give {_signed(whole, claim.goal.relation)}."

    def _leaf(self, claim: _Claim) -> _Said:
        goal, step = claim.goal, claim.proof.rule
        if goal.relation == "smooth":
            return _Said(
                f"Enclosures keep the other functions in {inline(tex(claim.name, 12))} in their domains."
            )
        try:
            spans = atom_bounds(goal, step) if isinstance(step, rules.Leaf) else []
        except EmptyCaseError:
            return _Said("It has no point.")
        bounds = tuple(self._bound(span) for span in spans if not self._is_shared(span))
        return _Said("", bounds, "" if claim.name.is_Rational else _signed(claim.name, goal.relation))

    def _bound(self, span: Range) -> str:
        subject, low, high = map(self.letters.within, (span.symbol, span.low, span.high))
        return inline(range_tex(Range(subject, low, high, span.low_open, span.high_open)))

    def _is_shared(self, span: Range) -> bool:
        """Whether this bounds a constant by numbers. If so, it is noted for ``constants``."""
        if not (span.symbol.is_number and span.low.is_Number and span.high.is_Number):
            return False
        self._constants[span.symbol] = self._constants.get(span.symbol, span).narrowed(span)
        return True
