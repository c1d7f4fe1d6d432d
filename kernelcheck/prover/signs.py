"""The sign and the range of a polynomial on a box, from the signs of exact coefficients."""

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

from kernelcheck.prover.intervals import INF, End, Interval
from kernelcheck.prover.rational import (
    MAX_TERMS,
    NoProofError,
    Poly,
    Ratio,
    TooManyTermsError,
    coefficients,
    homogeneous,
)

Ranges = Mapping[int, Interval]
_SMALL = 1500  # Up to this many coefficients, mapping every variable is the quickest way.


def on_orthant(poly: Poly, ranges: Ranges, degrees: Mapping[int, int]) -> Poly:
    """Put low + u, high - u or (low + high u)/(1 + u) for each variable, clearing the positive denominator.

    The box becomes u >= 0. The top power of u stands for the upper end of a bounded range.
    """
    for index in sorted(degrees, key=lambda i: -degrees[i]):
        span, u = ranges[index], poly.context().gen(index)
        ends = [end for end in (span.low, span.high) if isinstance(end, Fraction)]
        if not ends:
            raise NoProofError("a variable has no finite end")
        scale = math.lcm(*(end.denominator for end in ends))
        first, last = int(ends[0] * scale), int(ends[-1] * scale)
        if span.bounded:
            poly = homogeneous(poly, index, first + last * u, scale * (1 + u), degrees[index])
        elif span.low != 0:
            num = first + scale * u * (1 if span.high == INF else -1)
            poly = homogeneous(poly, index, num, u * 0 + scale, degrees[index])
    return poly


def _never_zero(poly: Poly, ranges: Ranges, degrees: Mapping[int, int]) -> bool:
    """Whether a mapped polynomial whose coefficients have one sign keeps a term at every closed end."""
    if poly.is_zero() or not degrees:
        return not poly.is_zero()
    (index, degree), *others = degrees.items()
    span, u, faces = ranges[index], poly.context().gen(index), []
    if not (span.high_open if span.low == -INF else span.low_open):
        faces.append(poly % u)
    if span.bounded and not span.high_open:
        faces.append(poly // u**degree)
    return all(_never_zero(face, ranges, dict(others)) for face in faces or [poly])


def degrees_of(*polys: Poly) -> dict[int, int]:
    tops = map(max, zip(*(poly.degrees() for poly in polys), strict=True))
    return {index: int(degree) for index, degree in enumerate(tops) if degree > 0}


def sign(
    poly: Poly, ranges: Ranges, atoms: Collection[int] = (), max_terms: int = MAX_TERMS
) -> tuple[int, bool]:
    """Return s with s * poly >= 0 on the box, and whether poly has no zero there.

    Mapping a variable multiplies the number of coefficients by its degree. So for a large polynomial, those of
    ``atoms`` that are bounded first stay inside the coefficients, as intervals.
    """
    if len(poly) > 1 and not (content := poly.term_content()).is_constant():
        (first, one), (second, other) = (
            sign(part, ranges, atoms, max_terms) for part in (content, poly / content)
        )
        return first * second, one and other
    degrees, terms = degrees_of(poly), poly.coeffs() or [0]
    if all(ranges[i].positive for i in degrees) and not min(terms) <= 0 <= max(terms):
        return (1 if terms[0] > 0 else -1), True
    mixed = [i for i in degrees if ranges[i].low < 0 < ranges[i].high]
    if even := [i for i in mixed if all(part.is_zero() for part in coefficients(poly, i)[1::2])]:
        # Such a variable enters only by its square, as the tangent does in 1 + tan^2.
        squares = {i: Interval(0, max(-ranges[i].low, ranges[i].high) ** 2) for i in even}
        halved = poly.deflate([1 + (i in even) for i in range(poly.context().nvars())])
        return sign(halved, {**ranges, **squares}, atoms, max_terms)
    loose = [i for i in degrees if i in atoms and ranges[i].bounded and ranges[i].low >= 0]
    if not loose or _size(poly, ranges, degrees) <= _SMALL:
        return _mapped_sign(poly, ranges, (), max_terms)
    weak = None
    with suppress(NoProofError):
        weak = _mapped_sign(poly, ranges, loose, max_terms)
        if weak[1]:
            return weak
    narrow = [i for i in loose if (ranges[i].high - ranges[i].low) * 2**24 < ranges[i].low]
    try:
        return _mapped_sign(poly, ranges, narrow, max_terms)
    except NoProofError:
        if weak is None:
            raise
        return weak


def _size(poly: Poly, ranges: Ranges, degrees: Mapping[int, int]) -> int:
    """About how many coefficients the mapped polynomial has."""
    bounded = math.prod(d + 1 for i, d in degrees.items() if ranges[i].bounded)
    shifted = [i for i in degrees if not ranges[i].bounded and ranges[i].low != 0]
    dense = math.prod(degrees[i] + 1 for i in degrees if not ranges[i].bounded)
    if dense <= 4 * len(poly):
        return bounded * dense
    spread = {tuple(powers[i] for i in degrees if not ranges[i].bounded): powers for powers in poly.monoms()}
    return bounded * min(
        dense, sum(math.prod(int(powers[i]) + 1 for i in shifted) for powers in spread.values())
    )


def _mapped_sign(poly: Poly, ranges: Ranges, loose: Collection[int], max_terms: int) -> tuple[int, bool]:
    degrees = {i: degree for i, degree in degrees_of(poly).items() if i not in loose}
    if _size(poly, ranges, degrees) > max_terms:
        raise TooManyTermsError
    if loose:
        lower, upper = between(poly, ranges, loose, degrees, 2 * max_terms)
    else:
        _reject_by_corners(poly, ranges, degrees)
        lower = upper = on_orthant(poly, ranges, degrees)
    if min(lower.coeffs(), default=0) >= 0:
        return 1, _never_zero(lower, ranges, degrees)
    if max(upper.coeffs(), default=0) <= 0:
        return -1, _never_zero(upper, ranges, degrees)
    raise NoProofError("the coefficients have both signs")


def between(
    poly: Poly, ranges: Ranges, loose: Collection[int], degrees: Mapping[int, int], max_work: int = MAX_TERMS
) -> tuple[Poly, Poly]:
    """Mapped polynomials below and above a positive multiple of ``poly``, free of the ``loose`` variables."""
    ends = []
    for i in loose:
        low, high = Fraction(ranges[i].low), Fraction(ranges[i].high)
        scale = math.lcm(low.denominator, high.denominator)
        ends.append((int(low * scale), int(high * scale), scale, int(poly.degrees()[i])))
    lower = upper = poly * 0
    for powers, part in _by_powers(poly, list(loose)):
        mapped = on_orthant(part, ranges, degrees)
        if (max_work := max_work - len(mapped)) < 0:
            raise TooManyTermsError
        # A monomial in variables that are at least 0 is least at their lower ends, and greatest at the upper.
        least, most = (
            math.prod(end[side] ** k * end[2] ** (end[3] - k) for end, k in zip(ends, powers, strict=True))
            for side in (0, 1)
        )
        negative = _negative_part(mapped)
        lower += (mapped - negative) * least + negative * most
        upper += (mapped - negative) * most + negative * least
    return lower, upper


def _by_powers(poly: Poly, indices: list[int]) -> Iterator[tuple[tuple[int, ...], Poly]]:
    """Each monomial in these variables, as its exponents, with its coefficient."""
    if not indices:
        yield (), poly
        return
    for k, part in enumerate(coefficients(poly, indices[0])):
        if not part.is_zero():
            yield from (((k, *powers), rest) for powers, rest in _by_powers(part, indices[1:]))


def _negative_part(poly: Poly) -> Poly:
    terms = poly.coeffs()
    if max(terms, default=0) < 0:
        return poly
    return poly.context().from_dict({poly.monomial(i): c for i, c in enumerate(terms) if c < 0})


def _reject_by_corners(poly: Poly, ranges: Ranges, degrees: Mapping[int, int]) -> None:
    """Fail early where the edges along the variable of highest degree already show both signs."""
    if len(poly) < 60 or len(degrees) < 3:
        return
    main, *others = sorted(degrees, key=lambda i: -degrees[i])
    edges, one = [poly], poly.context().constant(1)
    for index in others:
        ends = [end for end, _ in ranges[index].ends if isinstance(end, Fraction)]
        faces = [
            homogeneous(edge, index, one * end.numerator, one * end.denominator, degrees[index])
            for edge in edges[:16]
            for end in ends
        ]
        if ranges[index].high == INF:
            faces += [edge // poly.context().gen(index) ** degrees[index] for edge in edges[:16]]
        edges = faces
    terms = [c for edge in edges for c in on_orthant(edge, ranges, {main: degrees[main]}).coeffs()]
    if terms and min(terms) < 0 < max(terms):
        raise NoProofError("the coefficients have both signs")


def value_range(ratio: Ratio, ranges: Ranges) -> Interval:
    """Enclose a quotient between the least and greatest quotient of its mapped coefficients."""
    degrees = degrees_of(ratio.num, ratio.den)
    if math.prod(d + 1 for d in degrees.values()) > MAX_TERMS // 20:
        return Interval()
    try:
        num, den = (on_orthant(poly, ranges, degrees) for poly in (ratio.num, ratio.den))
    except NoProofError:
        return Interval()
    if max(den.coeffs(), default=0) <= 0:
        num, den = -num, -den
    if min(den.coeffs(), default=0) <= 0:
        return Interval()
    tops, bottoms = num.to_dict(), den.to_dict()
    quotients: list[End] = [Fraction(int(tops.get(key, 0)), int(value)) for key, value in bottoms.items()]
    quotients += [INF if value > 0 else -INF for key, value in tops.items() if key not in bottoms]

    def never_taken(end: End) -> bool:
        return isinstance(end, float) or _never_zero(
            num * end.denominator - den * end.numerator, ranges, degrees
        )

    low, high = min(quotients), max(quotients)
    return Interval(low, high, never_taken(low), never_taken(high))
