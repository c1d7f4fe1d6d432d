"""Rigorous values of formulas, as Arb balls. A finite ball contains the value, and shows that it is real."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial, reduce
from operator import add, mul
from typing import Any

from flint import acb, arb, ctx, fmpq

from .functions import FUNCTIONS, definition, fraction, whole_exponent
from .intervals import precision
from .trees import PI, Tree, parts

Ball = Any  # flint.arb, or flint.acb inside an integrand
PRECISIONS = (96, 384, 1536, 6144)


@lru_cache(maxsize=2048)
def evaluator(tree: Tree, names: tuple[str, ...], kind: type = arb) -> Callable[..., Ball]:
    """The formula as a function of one ball for each name, at the caller's ``precision``.

    The result is not finite where the formula has no real value, and also where Arb cannot tell.
    """
    steps: list[tuple[Callable[..., Ball], Sequence[int]]] = []
    slots = {Tree("name", (), text): i for i, text in enumerate(names)}

    def slot(node: Tree) -> int:
        if node not in slots:
            operation, args = _operation(node, names, kind)
            inputs = [*map(slot, args), *(range(len(names)) if node.op == "integral" else ())]
            steps.append((operation, inputs))
            slots[node] = len(names) + len(steps) - 1
        return slots[node]

    def evaluate(*arguments: Ball) -> Ball:
        values = list(arguments)
        for operation, inputs in steps:
            values.append(operation(*[values[i] for i in inputs]))
            if not values[-1].is_finite():  # Stop here: Arb takes 0 * nan and atan(nan) to finite balls.
                return kind("nan")
        return values[last]

    last = slot(tree)
    return evaluate


def value(tree: Tree, bits: int = 1) -> Ball:
    """Enclose a constant, raising the precision until ``bits`` bits are right or it runs out."""
    for working in PRECISIONS[:2] if parts(tree, "integral") else PRECISIONS:
        with precision(working):
            ball = evaluator(tree, ())()
        if ball.is_finite() and ball.rel_accuracy_bits() >= bits:
            break
    return ball


def _operation(node: Tree, names: tuple[str, ...], kind: Any) -> tuple[Callable[..., Ball], Sequence[Tree]]:
    """How to compute a node, and from which trees."""
    op, args = node.op, node.args
    if (exact := fraction(node)) is not None or node is PI:
        return (kind.pi if exact is None else partial(kind, fmpq(*exact.as_integer_ratio()))), ()
    if op in ("+", "*"):
        return (lambda *terms: reduce(add if op == "+" else mul, terms)), args
    if op == "^" and (power := whole_exponent(node)) is not None:
        return partial(_whole_power, power=power), args[:1]
    if op == "integral":
        return partial(_integrate, evaluator(args[0], (*names, args[1].value), acb), kind), args[2:]
    if op in ("^", "log"):
        return (_power if op == "^" else _log), args
    if op == "atan" and kind is acb:
        return (lambda z: (_log(1 - z * 1j) - _log(1 + z * 1j)) * 0.5j), args
    defined = definition(node)
    if defined is not None and (not hasattr(kind, op) or (kind is acb and op.startswith("a"))):
        return (lambda x: x), (defined,)  # Arb's complex inverse functions do not report their branch cuts.
    return (getattr(kind, op), args) if op in FUNCTIONS else (partial(kind, "nan"), ())


def _whole_power(base: Ball, power: int) -> Ball:
    if not base.contains(0):
        return base**power
    if power <= 1:
        return base if power == 1 else type(base)("nan")
    half = _whole_power(base, power // 2)  # Arb's own power is nan on a ball around zero.
    return half * half * base if power % 2 else half * half


def _log(x: Ball) -> Ball:
    """Quadrature needs an integrand that is nan on every branch cut."""
    return x.log(analytic=True) if isinstance(x, acb) else x.log()


def _power(base: Ball, power: Ball) -> Ball:
    if isinstance(base, arb) and base.is_zero() and power > 0:
        return base
    return (power * log).exp() if (log := _log(base)).is_finite() else log


def _integrate(integrand: Callable[..., Ball], kind: type, low: Ball, high: Ball, *outer: Ball) -> Ball:
    """Arb's rigorous quadrature, along the straight path."""
    fixed, tolerance = [acb(x) for x in outer], arb(2) ** -(ctx.prec * 2 // 3)
    limits = {"rel_tol": tolerance, "abs_tol": tolerance, "eval_limit": 40 * ctx.prec}
    try:
        total = acb.integral(lambda x, _: integrand(*fixed, x), low, high, **limits)
    except SystemError:  # What python-flint makes of Ctrl-C in the integrand.
        raise KeyboardInterrupt from None
    return total if kind is acb else total.real if total.is_finite() else arb("nan")
