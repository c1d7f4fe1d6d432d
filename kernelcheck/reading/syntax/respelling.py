"""From pasted text to plain characters, each of which remembers its place in the text."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import groupby

from kernelcheck.reading.syntax.source import MAX_LENGTH, Source
from kernelcheck.reading.syntax.vocabulary import GREEK_LETTERS

#: Stands where markup was taken out: it parts two words, but is no space.
JOINT = "\0"

_SIGNS = {
    **dict.fromkeys("−–—‐‑‒﹣", "-"), **dict.fromkeys("×·⋅∙•∗⨯\u2062", "*"), **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("≤⩽≦", "<="), **dict.fromkeys("≥⩾≧", ">="), **dict.fromkeys("′’´ʹ", "'"),
    **dict.fromkeys("″”\"", "''"), **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\ufeff", ""),
    "‴": "'''", "≠": "!=", "≔": "=", "≡": "=", "ˆ": "^", "∈": "\\in\0", "∞": "\\infty\0", "∫": "\\int\0",
    "∑": "\\sum\0", "Σ": "\\sum\0", "√": "\\surd\0", "∛": "\0cbrt\0", "∀": "\\forall\0", "∧": "&&",
    "ⅆ": "\0d", "ℯ": "\0e\0", "ⅇ": "\0e\0", "µ": "μ", "ℓ": "\\ell\0", "〖": "(", "〗": ")", "ᑫ": "q",
}  # fmt: skip
_FONTS = r"mathrm|mathit|mathbf|mathsf|text|textrm|textit|textnormal|mbox|operatorname\*?|boldsymbol|bm"
_SIZES = r"m?left|m?right|[bB]igg?[lrm]?"
_SILENT = r"displaystyle|textstyle|scriptstyle|limits|nolimits|nonumber|notag|rm|it"
_GREEK = "|".join(name.capitalize() for name in GREEK_LETTERS.values())
_LOST_BACKSLASH = re.compile(
    r"\x0crac|\x08(?:eta|ig)|\t(?:anh?\b|frac|imes|heta|au\b|ext)|\r(?:ho|ight)|\x07lpha|\x0bar"
)
#: Each pattern is replaced by the group that it keeps, if any, between two joints.
_MARKUP = [
    re.compile(pattern)
    for pattern in (
        r"\\(?:begin|end|label|tag\*?)\s*\{[^{}]*\}",
        rf"(?<=[_^])\\(?:{_FONTS})(?=\{{)",
        rf"\\(?:{_FONTS})\s*\{{([^{{}}]*)\}}",
        r"\{\s*\\(?:rm|it)\b\s*([A-Za-z]+)\s*\}",
        rf"\\(?:left|right)\.|\\(?:{_SIZES}|{_SILENT}|{_FONTS})(?![A-Za-z])",
        r"\^\s*\{((?:\s*(?:\\prime|'))+)\s*\}",
        r"\^\s*(\\prime)",
        r"\\d(d)(?![A-Za-z])",
        r"\b(?:np|numpy|math|sp|sympy)\.(?=[A-Za-z])",
        r"\.\.\.[ \t]*\r?\n",
        r"^[\s\0]*(?:\\[(\[]|`+)|(?:(?<!\\)\\[)\]]|`+)(?=[\s\0.,;]*$)|\$",
        # The run of a list's index: i = 1, ..., m.
        r"(?:(?:for all|for|\\forall)[ \0]*)?\b[ijk] ?= ?1, ?(?:2, ?)?(?:\\[lc]?dots|\.\.\.|…) ?, ?[a-z]\b",
        # An equation's number, where punctuation or wide space sets it apart.
        r"(?:[,;.][\s\0]|\\q?quad|\\eqno)[\s\0]*\(\d+(?:\.\d+)*[a-z]?\)(?=[\s\0.,;]*$)",
    )
]


@dataclass(frozen=True)
class Spelled:
    """``text[k]`` came from position ``places[k]`` of the source."""

    text: str
    places: list[int]

    def without(self, pattern: re.Pattern[str]) -> "Spelled":
        pieces, places, done = [], [], 0
        for match in pattern.finditer(self.text):
            start, end = match.span(1) if match.lastindex else (match.start(), match.start())
            pieces += [self.text[done : match.start()], JOINT, self.text[start:end], JOINT]
            places += [*self.places[done : match.start() + 1], *self.places[start:end]]
            places.append(self.places[match.end() - 1])
            done = match.end()
        return Spelled("".join(pieces) + self.text[done:], places + self.places[done:])


def spell(source: Source) -> Spelled:
    """Write Unicode signs, raised and lowered characters in ASCII, and drop markup that has no meaning."""
    if len(source.text) > MAX_LENGTH:
        raise source.error(f"the text is past the size limit of {MAX_LENGTH:,} characters", MAX_LENGTH)
    if lost := _LOST_BACKSLASH.search(source.text):
        message = 'a LaTeX backslash has become a control character: in Python, write r"\\frac"'
        raise source.error(message, *lost.span())
    pieces: list[tuple[str, int]] = []
    text = re.sub(rf"\\\[({_GREEK})\]", lambda m: f"\\{m[1].lower()}".ljust(len(m[0]), "\u200b"), source.text)
    for level, group in groupby(enumerate(text), key=lambda pair: _level(pair[1])):
        run = [(_plain(character), place) for place, character in group]
        pieces += [(level + "{", run[0][1]), *run, ("}", run[-1][1])] if level else run
    spelled = Spelled("".join(p for p, _ in pieces), [place for p, place in pieces for _ in p])
    # Runs of space are cut short, so that no pattern takes quadratic time.
    spelled = spelled.without(re.compile(r"(?<=[\s\0.,;$`]{40})[\s\0$`]+"))
    for pattern in _MARKUP:
        spelled = spelled.without(pattern)
    return spelled


def _level(character: str) -> str:
    kind = unicodedata.decomposition(character).partition(" ")[0]
    return "^" if kind == "<super>" or character == "ᑫ" else "_" if kind == "<sub>" else ""


def _plain(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character] or JOINT
    if character == JOINT:
        return "\N{REPLACEMENT CHARACTER}"
    # One step of decomposition only: the full one would turn varrho into rho.
    kind, *codes = unicodedata.decomposition(character).split() or [""]
    parts = "".join(chr(int(code, 16)) for code in codes)
    if kind == "<fraction>":
        return "\\frac{{{}}}{{{}}}".format(*parts.split("⁄"))
    if kind in ("<font>", "<super>", "<sub>", "<wide>", "<small>") or character in "ﬁﬂ":
        return "".join(map(_plain, parts))
    return character
