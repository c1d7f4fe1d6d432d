"""A proof by hand in words: the letters, the facts, the identity and the signs."""

from collections.abc import Iterator
from itertools import cycle

import sympy as sp

from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.layout import display, inline, width
from kernelcheck.output.latex.text import listed
from kernelcheck.output.latex.values import range_tex
from kernelcheck.prover.readable.elementary import Fact, r, x
from kernelcheck.prover.readable.wording import HandProof, Line, Reason
from kernelcheck.prover.symbolic.domain import Domain, Range

_SOURCES = {"convex": "by convexity", "a": "by (a)", "b": "by (b)", "c": "by (c)", "terms": "term by term"}


def elementary_proof(proof: HandProof, subject: sp.Expr, strict: bool) -> str:
    letters = [inline(f"{tex(letter)} = {tex(meaning, 12)}") for letter, meaning in proof.letters]
    sentences = [f"Put {listed(letters)}."] if letters else []
    for line in proof.lines:
        sentences += _case(line, subject, strict)
    return "\n".join(sentences)


def equation(source: str, end: str) -> str:
    """In the running text if it is short, and else displayed."""
    return f"{inline(source)}{end}" if width(source) < 20 else f"\n{display(source, end=end)}"


def _case(line: Line, subject: sp.Expr, strict: bool) -> Iterator[str]:
    span = "".join(inline(range_tex(main)) for main in line.domain.ranges[-1:])
    opening = f"For {span} we have" if span else "We have"
    identity, plain, named = (
        f"{tex(subject)} = {tex(line.right)}",
        _plain_facts(line),
        list(_named_facts(line)),
    )
    if plain or named:
        yield f"{opening} {listed(plain)}." if plain else f"Let {span}." * bool(span)
        yield from named
        opening = "Now"
    if tex(subject) != tex(line.right):
        yield f"{opening} {equation(identity, '.')}"
    if line.right.is_Rational:
        return
    side = "on the right" if tex(subject) != tex(line.right) else f"of {inline(tex(subject, 12))}"
    yield _conclusion(line, side, strict)
    for pair in line.weights if strict else ():
        weights = listed([inline(tex(weight)) for weight in pair])
        yield f"The weights {weights} are not both zero, so the inequality is strict."


def _conclusion(line: Line, side: str, strict: bool) -> str:
    if not (line.is_sum or line.right.is_Mul):
        return f"This is {'positive' if strict else 'not negative'}."
    if not line.is_sum:
        claim = f"Every factor {side} is positive" if strict else f"No factor {side} is negative"
        is_long = any(factor.is_Add and len(factor.args) > 2 for factor in line.right.args)
        return claim + ", by the signs of its terms" * is_long + "."
    if not strict or line.positive is None:
        return f"No term {side} is negative."
    term = tex(line.positive)
    if line.positive.is_Rational:
        return f"No term {side} is negative, so the sum is at least {inline(term)}."
    return (
        f"No term {side} is negative, and {inline(term) if width(term) < 10 else 'at least one'} is positive."
    )


def _plain_facts(line: Line) -> list[str]:
    """Where the arguments lie, the comparisons that follow from that, and what is cited."""
    reasons = [r for r in line.reasons if not _is_derived(r) and (r.fact is None or r.fact.is_plain)]
    reasons.sort(key=lambda reason: bool(reason.source))
    claims = [f"{_inequality(reason)} {_SOURCES.get(reason.source, '')}".strip() for reason in reasons]
    return [*(inline(range_tex(span)) for span in line.arguments), *claims]


def _named_facts(line: Line) -> Iterator[str]:
    """A sentence for each elementary inequality, and for each factor that has an identity of its own."""
    for fact in dict.fromkeys(reason.fact for reason in line.reasons):
        if fact and not fact.is_plain:
            uses = [_inequality(reason) for reason in line.reasons if reason.fact is fact]
            yield f"{_stated(fact, line.domain)} {listed(uses)}."
    openings = cycle(("Also", "Next,", "Moreover,"))
    for reason in filter(_is_derived, line.reasons):
        claim = tex(reason.factor) + ("" if reason.equals is None else f" = {tex(reason.equals)}")
        if reason.source == "integral":
            yield f"Integrating this from $t$ to $1$ gives {equation(f'{claim} {_sign(False)} 0', '.')}"
        else:
            yield f"{next(openings)} {equation(f'{claim} {_sign(reason.strict)} 0', '.')}"


def _is_derived(reason: Reason) -> bool:
    return reason.equals is not None or reason.source == "integral"


def _sign(strict: bool) -> str:
    return ">" if strict else r"\ge"


def _inequality(reason: Reason) -> str:
    """With the negative terms on the right."""
    terms = sp.Add.make_args(reason.factor)
    right = [-term for term in terms if term.could_extract_minus_sign()]
    left = [term for term in terms if not term.could_extract_minus_sign()]
    large, small = (tex(sp.Add(*side, evaluate=False), 12) for side in (left, right))
    return inline(_turned(large, small, reason.strict, sp.Add(*left).is_Rational))


def _turned(large: str, small: str, strict: bool, small_first: bool) -> str:
    below = "<" if strict else r"\le"
    return f"{small} {below} {large}" if small_first else f"{large} {_sign(strict)} {small}"


def _stated(fact: Fact, domain: Domain) -> str:
    """The fact in letters that the statement does not use."""
    free = (symbol for symbol in sp.symbols("x y xi eta r nu lamda omega") if symbol not in domain.symbols)
    names = {x: next(free)}
    names[r] = r if r not in (*domain.symbols, names[x]) else next(free)
    large, small = (tex(side.xreplace(names), 12) for side in (fact.large, fact.small))
    spans = [
        Range(names[s.symbol], s.low, s.high, s.low_open, s.high_open) for s in reversed(fact.domain.ranges)
    ]
    claim = inline(_turned(large, small, fact.strict, not fact.large.has(fact.call)))
    where = listed([inline(range_tex(span)) for span in spans])
    return f"By {fact.name}, {claim} for {where}, so" if fact.name else f"Since {claim} for {where}, we get"
