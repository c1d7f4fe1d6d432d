"""Read the sentences of a report, and try each identity and inequality in them at sample points.

A formula after "for", "let", "put" and the like is a hypothesis or a definition, and so is one in the head of a
case. Every other relation is a claim, and so are the signs that a proof states in words. One that cannot be read,
or that has a letter without a meaning, is a fault too.
"""

import re
from dataclasses import replace
from functools import partial

import mpmath as mp

from tests.output.latex.evaluator import Formula, UnreadableError, read
from tests.output.latex.samples import METHOD, OutsideError, Point

DISPLAY = r"\\begin\{(?:equation|align|gather)\*?\}.*?\\end\{(?:equation|align|gather)\*?\}|\\\[.*?\\\]"
PIECE = re.compile(rf"({DISPLAY}|\$.*?\$)", re.DOTALL)
_CASE = re.compile(
    r"\\emph\{Case\} ((?:\$.*?\$|[^$.])*)\.|\\emph\{The whole range\.\}|This covers all cases\.|The other cases are",
    re.DOTALL,
)
_ASSUMES = re.compile(
    r"\b(for( all| every)?|let|put|on|if|at|where|with|from|when|choose|take|values|degrees"
    r"|or else|holds? and)\W*$",
    re.IGNORECASE,
)
_NOTATION = {
    r"(2 )?\S*x\S*\^\\top \S*s\}*|\\operatorname\{tr\}\(XS\)": r"\\mathit{gap}",
    r"\\mathbb\{R\}": r"(-\\infty, \\infty)",
    r"\\lambda_i\([vV]\)": "v_i",
    r"\\(begin|end)\{(equation|align|gather|aligned)\*?\}|^\\\[|\\\]$|\$": "",
}
_IN_WORDS = {"positive": "> 0", "not negative": r"\ge 0", "zero": "= 0"}
_ZERO = Formula(lambda point: mp.mpf(0))
_COMPARISONS = {
    "=": lambda gap, slack: abs(gap) <= slack,
    "nearly": lambda gap, slack: abs(gap) <= 1e4 * slack,
    r"\approx": lambda gap, slack: abs(gap) <= 1e9 * slack,
    r"\ne": lambda gap, slack: gap != 0,
    r"\ge": lambda gap, slack: gap >= -slack,
    r"\le": lambda gap, slack: gap <= slack,
    ">": lambda gap, slack: gap > 0,
    "<": lambda gap, slack: gap < 0,
}


def holds(sides, signs, point):
    values = [side(point) for side in sides]
    return all(isinstance(value, mp.mpf) for value in values) and all(
        _COMPARISONS[sign](left - right, 1e-12 * max(abs(left), abs(right)) + 1e-60)
        for left, sign, right in zip(values, signs, values[1:], strict=False)
    )


@mp.workdps(1500)
def _holds_exactly(sides, signs, point):
    """A second look, for terms that cancel over hundreds of digits. Where they may over more, draw again."""
    if point.scope.functions and abs(point.psi(3, mp.mpf(1))) > 500 * abs(point.psi(2, mp.mpf(1))) > 0:
        raise OutsideError
    return holds(sides, signs, point)


class SentenceReader:
    def __init__(self, scope, samples):
        self.scope, self.samples, self.callable = scope, samples, set()
        self.faults, self.claims, self.assumed = [], [], []
        #: By its label, the scope of each numbered formula, and its sides.
        self.scopes, self.numbered = {}, {}
        #: The sides of the last claim, and of those in the last display.
        self.last, self.shown = None, []

    def read(self, text):
        """The hypotheses of a case last until the next one."""
        text = re.sub(rf"\$ is ({'|'.join(_IN_WORDS)})(?=\.)", lambda found: f" {_IN_WORDS[found[1]]}$", text)
        first, *rest = _CASE.split(text)
        self._sentences(first)
        outside = self.scope
        for head, body in zip(rest[::2], rest[1::2], strict=True):
            self.scope = outside
            for piece in PIECE.findall(head or ""):
                self._assume(piece)
            self._sentences(body)
            outside = outside if head else self.scope

    def _sentences(self, text):
        """Claims wait for the end of their sentence, since their ranges and letters may follow them."""
        pieces, waiting, assuming = PIECE.split(text), [], False
        self.callable = set(re.findall(r"(?<![\\\w] )(?<![\\\w])([A-Za-z](?:_\{?\d+\}?)?)\([a-z]\) = ", text))
        for words, piece in zip(pieces[::2], [*pieces[1::2], ""], strict=True):
            is_new = re.search(r"\.\s|and (for|on)\b|\\\\", words)
            goes_on = assuming and re.fullmatch(r"\s*(,|,? ?and)\s*", words) and self._is_simple(piece)
            is_assumed = goes_on or bool(_ASSUMES.search(words)) or self._starts_row(words, piece)
            is_assumed = is_assumed and (self._is_simple(piece) or r"\mu" in piece)
            is_assumed = is_assumed or self._defines(piece)
            if is_new or not piece or (assuming and not is_assumed):
                self._settle(waiting)
            if found := re.search(
                r"(No term|\w+ factor) on the right is|This is (?:positive|not neg)", words
            ):
                for part in self.last[-1].terms if found[1] == "No term" else self.last[-1:]:
                    self._try(f"a sign in {self.claims[-1]}", [part, _ZERO], [r"\ge"], self.scope)
            if piece.startswith("$"):
                assuming = is_assumed
                (self._assume if assuming else waiting.append)(piece)
            elif piece:
                assuming = False
                self._display(piece, waiting, words.rstrip().lower().endswith("put"))

    def _starts_row(self, words, piece):
        return bool(re.search(r"(\\\\|\\midrule)\s*$", words)) and self._is_simple(piece)

    def _is_simple(self, piece):
        """Whether a formula sets a letter against something else."""
        try:
            sides, _ = self._parsed(piece)
        except UnreadableError:
            return False
        return any(side.name and side.argument is None for side in sides) or sides[0].name in self.callable

    def _settle(self, waiting):
        for source in waiting:
            self._claim(source)
        waiting.clear()

    def _rows(self, display):
        """For each formula of a display: its source, its ranges and its label."""
        text = re.sub(
            r"(\\displaybreak\[1\])?\s*\\\\\s*(&\\quad|(?=[-+=<>]|\\(times|le|ge)\b))", " ", display
        )
        rows = []
        for row in re.split(r"\\\\", text):
            label = re.search(r"\\(?:label|tag)\{(.*?)\}", row)
            row = re.sub(r"\\(label|tag)\{.*?\}|\\notag|\\qedhere", "", row)
            source, *ranges = re.split(r",\s*(?:&&|\\q?quad|\\ )", self._plain(row))
            ranges = " ,, ".join(ranges).strip()
            ranges = ranges[1:-1] if re.match(r"\{(?!\\hat)", ranges) else ranges
            rows.append((source, [span for span in ranges.split(" ,, ") if span], label and label[1]))
        return rows

    def _display(self, display, waiting, is_put):
        self.shown = []
        for source, ranges, label in self._rows(display):
            if is_put or self._defines(source):
                self._assume(source)
                continue
            if not (ranges or label):
                waiting.append(source)
                continue
            before = self.scope
            for span in ranges:
                self._assume(span)
            self.scopes[label] = self.scope
            self.shown.append(self._claim(source))
            self.numbered[label] = self.last
            self.scope = before
        if self._plain(display, keep_stop=True).endswith("."):
            self._settle(waiting)

    def _defines(self, source):
        try:
            sides, signs = self._parsed(source)
        except UnreadableError:
            return False
        name = sides[0].name
        if sides[0].argument is not None:
            return signs == ["="] and sides[0].argument and not self.scope.functions.get(name)
        return signs == ["="] and name and name not in self.scope.letters and name not in METHOD

    def _plain(self, source, keep_stop=False):
        for pattern, replacement in _NOTATION.items():
            source = re.sub(pattern, replacement, source.strip())
        source = re.sub(r"\\(label|tag)\{.*?\}|\\notag|\\qedhere", "", source).strip()
        return source if keep_stop else source.rstrip(",. \n")

    def _parsed(self, source):
        names = {r"\varphi_i", r"\chi_i"} | {name.replace("{", "").replace("}", "") for name in self.callable}
        return read(self._plain(source), names | self.scope.functions.keys())

    def _bind(self, name, meaning):
        self.scope = replace(self.scope, letters=self.scope.letters | {name: meaning})

    def _assume(self, source):
        if not self._is_relation(source):
            return
        try:
            sides, signs = self._parsed(source)
        except UnreadableError as error:
            self.faults.append(f"{source}: {error}")
            return
        first = sides[0]
        self.assumed.append(source)
        if signs[0] == "=" and (self._defines(source) or first.argument is None) and first.name:
            self._define(first, sides[1])
            if signs[1:]:
                self._try(source, sides[1:], signs[1:], self.scope)
        elif not self._narrow(sides, signs):
            conditions = (*self.scope.conditions, partial(holds, sides, signs))
            self.scope = replace(self.scope, conditions=conditions)

    def _define(self, letter, meaning):
        if letter.argument:
            functions = self.scope.functions | {letter.name: (letter.argument, meaning)}
            self.scope = replace(self.scope, functions=functions)
        else:
            self._bind(letter.name, meaning)

    def _narrow(self, sides, signs):
        """Give a letter its range, if the relation is one."""
        if not set(signs) <= {"<", ">", r"\le", r"\ge"} or len(signs) > 2:
            return False
        place = len(sides) - 2
        if not sides[place].name or sides[place].argument is not None:
            return False
        ends = [(sides[0], signs[0] in (r"\le", r"\ge")) if place else (None, False)]
        ends.append((sides[-1], signs[-1] in (r"\le", r"\ge")) if place < len(signs) else (None, False))
        lower, upper = ends if signs[0] in ("<", r"\le") else ends[::-1]
        name = sides[place].name
        if name.endswith("delta") or callable(self.scope.letters.get(name)):  # It follows from other letters.
            return False
        if lower[0] is None and name.endswith(("Psi", "t")):
            lower = Formula(lambda point: mp.mpf(0)), False
        self._bind(name, (lower, upper))
        return True

    def _is_relation(self, source):
        outside = re.sub(r"_\{[^{}]*\}", "", source)
        return re.search(r"[=<>]|\\(le|ge|ne|approx|in)(?![a-z])", outside) and not re.search(
            r"\bO(\(|\\Big)", source
        )

    def _claim(self, source):
        if not self._is_relation(source):
            return None
        try:
            sides, signs = self._parsed(source)
        except UnreadableError as error:
            self.faults.append(f"{source}: {error}")
            return None
        self._try(source, sides, signs, self.scope)
        self.last = sides
        return sides

    def _try(self, source, sides, signs, scope):
        self.claims.append(source)
        tried = 0
        for seed in range(20 * self.samples):
            point = Point(scope, seed)
            try:
                if not all(condition(point) for condition in scope.conditions):
                    continue
                if not (holds(sides, signs, point) or _holds_exactly(sides, signs, Point(scope, seed))):
                    values = {name: mp.nstr(value, 6) for name, value in point.items()}
                    self.faults.append(f"{source}: false at {values}")
                    return
            except OutsideError:
                continue
            except (UnreadableError, ZeroDivisionError) as error:
                self.faults.append(f"{source}: {error!r}")
                return
            if (tried := tried + 1) == self.samples:
                return
        if not tried:
            self.faults.append(f"{source}: no sample meets its hypotheses")
