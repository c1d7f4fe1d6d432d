"""Text as LaTeX. The result is ASCII, and needs no font beyond Computer Modern."""

import re
import unicodedata
from collections.abc import Sequence


class TeX(str):
    """LaTeX source, which a template takes as it is. Any other string is escaped."""

    __slots__ = ()


_SMALL = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau "
    "upsilon varphi chi psi omega"
)
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
#: The command for each Greek letter.
GREEK = {
    letter: name if name == "o" else "\\" + name
    for letter, name in zip(
        "αβγδεζηθικλμνξοπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩϱϑϕϵ",
        f"{_SMALL} {_CAPITALS} varrho vartheta phi epsilon".split(),
        strict=True,
    )
}
_MATH = GREEK | {
    "<": "<", ">": ">", "|": "|", "\\": r"\backslash", "{": r"\{", "}": r"\}", "~": r"\sim",
    "′": "'", "″": "''", "‴": "'''", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "−": "-", "·": r"\cdot",
    "×": r"\times", "√": r"\surd", "∞": r"\infty", "→": r"\to", "²": "^2", "³": "^3", "≈": r"\approx",
    "∫": r"\int", "‖": r"\|", "∈": r"\in", "±": r"\pm", "₀": "_0", "°": r"^\circ", "§": r"\mathsection",
    "*": r"\ast",
}  # fmt: skip
_TEXT = {
    "#": r"\#", "%": r"\%", "&": r"\&", "_": r"\_", "$": r"{\upshape\char36}", "^": r"\^{}", '"': "''",
    "[": "{[}", "]": "{]}", "`": "{}`", "–": "--", "—": "---", "‘": "{}`", "’": "'", "“": "{}``", "”": "''",
    "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}",
    "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "…": r"\dots{}",
}  # fmt: skip
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0323",
                    "`'^~=u.\"rHvcd", strict=True))  # fmt: skip
_LONGEST_WORD = 20


def escape(text: object) -> TeX:
    """LaTeX that prints ``text`` on one paragraph, and can break inside a long word."""
    return TeX(" ".join(map(_word, unicodedata.normalize("NFC", str(text)).split())))


def _word(word: str) -> str:
    is_long = max(map(len, word.split("-"))) > _LONGEST_WORD or "-" * _LONGEST_WORD in word
    return (r"\hspace{0pt}" if is_long else "").join(map(_letter, word))


def _letter(character: str) -> str:
    if character in _MATH:
        return f"\\ensuremath{{{_MATH[character]}}}"
    if character in _TEXT or " " < character <= "~":
        return _TEXT.get(character, character)
    if unicodedata.category(character) in ("Cc", "Cf"):
        return ""
    parts = unicodedata.normalize("NFKD", character)
    first, rest = parts[0], parts[1:]
    if re.fullmatch("[A-Za-z]", first) and rest and all(mark in _ACCENTS for mark in rest):
        for mark in rest:
            first = f"\\{_ACCENTS[mark]}{{{first}}}"
        return first
    if parts != character and (known := [c for c in parts if not unicodedata.combining(c)]):
        return "".join(map(_letter, known))
    return f"{{[}}U+{ord(character):04X}{{]}}"


def listed(items: Sequence[str], word: str = "and") -> TeX:
    """A, B and C, from LaTeX."""
    return TeX(f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]])))
