"""The search for a proof. It may guess freely: what it returns is still to be checked."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from operator import ge

import sympy as sp

from kernelcheck.prover import proofs as p
from kernelcheck.prover.checker import Obligation, close, obligations
from kernelcheck.prover.guards import guards
from kernelcheck.prover.intervals import INF, UNIT
from kernelcheck.prover.proofs import Goal, Proof
from kernelcheck.prover.rational import NoProofError, TooManyTermsError
from kernelcheck.prover.search import boxes, tactics
from kernelcheck.prover.search.sampling import Sample, sign_inside, violation

#: For each effort: how many boxes may be tried, how many coefficients one may have, and how far out it may lie.
EFFORTS = ((200, 12_000, 2**8), (1_500, 50_000, 2**16), (15_000, 200_000, 2**128))
_MAX_STEPS_DEEP = 5
_MAX_SPLITS = 80
_COARSE, _PLAIN = p.Leaf(0), p.Leaf(1)


@dataclass(frozen=True)
class _Path:
    """How the search came to a goal."""

    steps: int = 0  # Steps that changed the formula.
    splits: tuple[sp.Symbol | int, ...] = ()  # A variable, or the index of an atom.
    tried: frozenset[object] = frozenset()
    first: p.Step | None = None


class Search:
    """One search, which keeps what it learns from one effort to the next."""

    def __init__(self) -> None:
        #: Points at which a goal failed, for the refuter to look at.
        self.suspects: list[tuple[Goal, Sample]] = []
        self._proofs: dict[Obligation, Proof] = {}
        self._failed_leaves: dict[tuple[Goal, p.Leaf], float] = {}
        self._violations: dict[Goal, bool] = {}
        self._spent = self._limit = self._max_terms = self._farthest = self._effort = 0

    def run(self, goal: Goal, effort: int) -> Proof | None:
        allowed, self._max_terms, self._farthest = EFFORTS[effort]
        self._limit, self._effort = self._spent + allowed, effort
        return self._prove(goal, False, _Path())

    def _prove(self, goal: Goal, analytic: bool, path: _Path) -> Proof | None:
        if (goal, analytic) in self._proofs:
            return self._proofs[goal, analytic]
        if self._spent > self._limit:
            return None
        try:
            proof = self._first(
                goal, ((p.Vacuous(i, ()), None) for i in range(len(goal.given))), path, analytic
            )
            proof = proof or (self._sign(goal, path) if analytic else self._guarded(goal, path))
        except (NoProofError, ArithmeticError):
            return None
        if proof is not None:
            self._proofs[goal, analytic] = proof
        return proof

    def _apply(self, goal: Goal, analytic: bool, plan: boxes.Plan, path: _Path) -> Proof | None:
        """Take one step, unless a sample shows that it leads to something false."""
        step, follow_up = plan
        try:
            needed = obligations(goal, analytic, step)
        except (NoProofError, ArithmeticError):
            return None
        same = isinstance(step, p.Split | p.Face | p.Cut | p.Widen)
        if not same and any(self._is_violated(subgoal) for subgoal, _ in needed):
            return None
        last = max((i for i, (subgoal, _) in enumerate(needed) if subgoal.signed), default=0)
        parts = []
        for i, (subgoal, known) in enumerate(needed):
            below = path if same else _Path(path.steps + 1, first=follow_up if i == last else None)
            if (part := self._prove(subgoal, known, below)) is None:
                return None
            parts.append(part)
        return replace(step, parts=tuple(parts))

    def _first(
        self, goal: Goal, plans: Iterable[boxes.Plan], path: _Path, analytic: bool = True
    ) -> Proof | None:
        """The first plan that works, each with half of what is left to spend."""
        for plan in plans:
            limit, self._limit = self._limit, (self._spent + self._limit) // 2
            try:
                proof = self._apply(goal, analytic, plan, path)
            finally:
                self._limit = limit
            if proof is not None:
                return proof
        return None

    def _guarded(self, goal: Goal, path: _Path) -> Proof | None:
        found = guards(goal.expr)
        signs = tuple(
            1
            if g.positive
            else sign_inside(replace(goal, ranges=(*((s, UNIT) for s in g.paths), *goal.ranges)), g.expr)
            for g in found
        )
        step, parts = p.Guarded(signs, ()), []
        for i, (subgoal, known) in enumerate(obligations(goal, False, step)):
            if (part := self._prove(subgoal, known, path if i == len(found) else _Path(path.steps))) is None:
                return None if i == len(found) else self._around(goal, subgoal, path)
            parts.append(part)
        return replace(step, parts=tuple(parts))

    def _around(self, goal: Goal, guard: Goal, path: _Path) -> Proof | None:
        """A guard failed. It may do so only at a closed end, as for sqrt(p) with p >= 0, or outside a hypothesis."""
        if goal.relation == "analytic" or len(path.splits) > 12:
            return None
        deeper = replace(path, splits=(*path.splits, goal.symbols[-1])) if goal.symbols else path
        if goal.signed and (split := boxes.natural_split(goal)):
            return self._apply(goal, False, (split, None), path)
        ends = [*tactics.tight_ends(guard), *((s, side) for s in guard.symbols for side in boxes.SIDES)]
        for symbol, side in ends:
            allowed = symbol in goal.symbols and (goal.signed or symbol != goal.symbols[-1])
            if (
                allowed
                and not getattr(goal.box[symbol], f"{side}_open")
                and not self._is_violated(replace(guard, relation=">="))
            ):
                return self._apply(goal, False, (p.Face(symbol, side, ()), None), path)
        if goal.given and (at := boxes.split_point(goal.ranges[-1][1])) is not None:
            return self._apply(goal, False, (p.Split(goal.symbols[-1], at, ()), None), deeper)
        return None

    def _sign(self, goal: Goal, path: _Path) -> Proof | None:
        if proof := self._leaf(goal, [_PLAIN if path.splits else _COARSE]):
            return proof
        if self._is_violated(goal, few=bool(path.splits)):
            return None
        if split := boxes.natural_split(goal):
            return self._apply(goal, True, (split, None), path)
        if (proof := self._leaf(goal, [_PLAIN])) or not goal.symbols:
            return proof
        if path.first and (proof := self._first(goal, [(path.first, None)], path)):
            return proof
        may_step = path.steps < _MAX_STEPS_DEEP
        tight = [end for end in tactics.tight_ends(goal) if end not in path.tried] if may_step else []
        if may_step and not path.splits and not path.tried:
            if proof := self._first(goal, tactics.rewritings(goal), path):
                return proof
            for plan in () if tight else boxes.widening(goal):
                wider = obligations(goal, True, plan[0])[0][0]
                if self._prove(wider.about(goal.expr, "analytic"), False, _Path()) and not self._is_violated(
                    wider
                ):
                    return self._apply(goal, True, plan, replace(path, tried=frozenset({"widen"})))
        if tight:
            spent = self._spent
            if proof := self._first(goal, self._for_tight(goal, tight, path), path):
                return proof
            if self._spent > spent:  # It was no sample that stopped them, so a smaller box will hardly help.
                path = replace(path, tried=path.tried | set(tight))
        if may_step and not path.splits and (proof := self._first(goal, tactics.simplifications(goal), path)):
            return proof
        if proof := self._expanded(goal, path.splits.count(goal.symbols[-1])):
            return proof
        # Where two exponents both run to infinity, no box tells which exponential is the greater.
        if (
            self._effort
            and not path.splits
            and path.steps < 2
            and (proof := self._first(goal, boxes.wedges(goal), path))
        ):
            return proof
        limit = self._limit
        if last_word := may_step and not path.splits and path.steps < 3:
            self._limit = (self._spent + 2 * limit) // 3
        try:
            proof = self._bisect(goal, replace(path, first=None))
        finally:
            self._limit = limit
        return proof or (self._first(goal, tactics.last_resorts(goal), path) if last_word else None)

    def _for_tight(
        self, goal: Goal, tight: list[tuple[sp.Symbol, p.Side]], path: _Path
    ) -> Iterable[boxes.Plan]:
        if not path.splits:
            yield from tactics.factorisation(goal)
        yield from (tactics.monotone(goal, *end, tight=True) for end in tight)
        if not path.splits and not path.first:
            yield from tactics.isolations(goal, ("pow", "log", "integral", "atan"), tight)

    def _expanded(self, goal: Goal, splits: int) -> Proof | None:
        leaves = [p.Leaf(2, orders=orders) for orders in boxes.expansions(goal, splits)]
        if boxes.has_rivals(goal):
            leaves[1:1] = [replace(leaf, ordered=True) for leaf in (_PLAIN, *leaves[:1])]
        return self._leaf(goal, leaves)

    def _bisect(self, goal: Goal, path: _Path) -> Proof | None:
        """Split the variable that closes a half, or else the one that has been split least."""
        if len(path.splits) >= _MAX_SPLITS or not goal.symbols:
            return None
        main, used = goal.symbols[-1], goal.expr.free_symbols
        points = {s: boxes.split_point(span, self._farthest) for s, span in goal.ranges if s in used}
        steps: dict[sp.Symbol | int, p.Step] = {
            s: p.Split(s, at, ()) for s, at in reversed(points.items()) if at is not None
        }
        if main in used and main not in steps:
            return None
        steps |= {cut.index: cut for cut in boxes.cuts(goal)}
        turns = {key: path.splits.count(key) * (0.5 if key == main else 1.0) for key in steps}
        fair = [
            key for key in sorted(steps, key=turns.__getitem__) if turns[key] <= min(turns.values()) + 1.5
        ][:4]
        if not fair:
            return None
        halves = {key: [half for half, _ in obligations(goal, True, steps[key])] for key in fair}
        closing = (
            key
            for key in fair
            if any(
                self._leaf(half, [_PLAIN])
                or self._leaf(half, [p.Leaf(2, orders=o) for o in boxes.expansions(half, 0)])
                for half in halves[key]
            )
        )
        key = next(closing, fair[0]) if len(fair) > 1 else fair[0]
        return self._apply(goal, True, (steps[key], None), replace(path, splits=(*path.splits, key)))

    def _leaf(self, goal: Goal, leaves: Iterable[p.Leaf]) -> Proof | None:
        if isinstance(known := self._proofs.get((goal, True)), p.Leaf):
            return known
        too_large: list[p.Leaf] = []
        for leaf in leaves:
            if any(
                o.orders and leaf.orders and o.ordered == leaf.ordered and all(map(ge, leaf.orders, o.orders))
                for o in too_large
            ):
                continue
            if self._failed_leaves.get((goal, leaf), 0) < self._max_terms:
                self._spent += 1 + sum(min(max(order, 0), 3) for order in leaf.orders) // 2
                try:
                    bounds = close(goal, leaf, replay=False, max_terms=self._max_terms)
                    return self._proofs.setdefault((goal, True), replace(leaf, bounds=bounds))
                except (NoProofError, ArithmeticError) as error:
                    self._failed_leaves[goal, leaf] = (
                        self._max_terms if isinstance(error, TooManyTermsError) else INF
                    )
            too_large += [leaf] * (self._failed_leaves[goal, leaf] < INF)
        return None

    def _is_violated(self, goal: Goal, few: bool = False) -> bool:
        if goal.signed and goal not in self._violations:
            at = violation(goal, 12 if few else 60)
            self._violations[goal] = at is not None
            self.suspects += [] if at is None else [(goal, at)]
        return self._violations.get(goal, False)
