"""Read a report as a referee would: each statement under its own hypotheses, and its proof under the same.

Only the LaTeX is read. ``SentenceReader`` tries the relations; here is what needs more than one sentence. A statement
that is called false must fail at its point, an order is compared with the printed bound at two huge sizes, and the
table of bounds with the printed formulas. What the text calls undecided, and the notes of a spec, claim nothing.
"""

import re
from dataclasses import replace
from functools import partial

import mpmath as mp

from tests.output.latex.evaluator import Formula, read
from tests.output.latex.samples import Point, Scope
from tests.output.latex.sentences import DISPLAY, PIECE, SentenceReader, holds

_BLOCK = re.compile(
    r"(\\begin\{(theorem|lemma|proposition|corollary|remark|counterexample|table|figure|enumerate|description)\}.*?\\end\{\2\}"
    r"(?:\s*\\begin\{proof\}.*?\\end\{proof\})?)",
    re.DOTALL,
)
_NOT_CLAIMED = re.compile(
    r"It is undecided whether .*?(?=\\end\{remark)|Here \$\\varrho\$ is the inverse.*?(?=\\begin\{description)"
    r"|\\begin\{thebibliography\}.*?\\end\{thebibliography\}",
    re.DOTALL,
)
#: The equations of these sections state problems. ``test_method.py`` tries the identities among them.
_PROBLEMS = re.compile(r"\\section\{(The problem|Numerical conf).*?(?=\\section|\Z)", re.DOTALL)
_PROXIMITY = re.compile(r"\\\[ \\Psi = \\sum.*?\\\]", re.DOTALL)


def faults(latex, samples=4):
    """What is false or unreadable in a report."""
    starts = [found.start() for found in re.finditer(r"\\section\{The kernel function", latex)]
    cases = (latex[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True))
    return [fault for case in cases for fault in Referee(latex[: starts[0]] + case, samples).faults]


def _difference_quotient(primes, is_rough, point):
    """An integral has only 18 digits, so it needs a rough step."""
    t, step = point["t"], point["t"] / 10 ** (8 if is_rough and not primes else mp.mp.dps // 4)
    return (point.psi(primes, t + step) - point.psi(primes, t - step)) / (2 * step)


def _cells(row):
    """The numbers in a row of a table."""
    return [read(cell, ())[0][0]({}) for cell in re.findall(r"\$([\d{].*?)\$", row)]


class Referee(SentenceReader):
    def __init__(self, latex, samples=4):
        self.proximity = _PROXIMITY.findall(latex)
        text = _NOT_CLAIMED.sub("", latex[latex.index(r"\section{The kernel function") :])
        hatted = frozenset(re.findall(r"\\hat\{(.*?)\}", text))
        whole = frozenset({"n"}.union(*re.findall(r"\\sum_\{(\w)=\w+\}\^\{(\w)\}", text)))
        functions = dict.fromkeys((r"\psi", r"\rho", r"\varrho"))
        super().__init__(Scope(functions=functions, hatted=hatted, whole=whole), samples)
        self.text = _PROBLEMS.sub("", text)
        with mp.workdps(90):
            for index, part in enumerate(_BLOCK.split(self.text)):
                if index % 3 == 0:
                    self._running_text(part)
                elif index % 3 == 1:
                    self._block(part)
            self._runs(text.partition("Runs with the default step")[2].partition(r"\bottomrule")[0])

    def passed_over(self):
        """The relations that were neither tried nor assumed."""
        seen = {self._plain(source) for source in (*self.claims, *self.assumed)}
        pieces = PIECE.findall(self.text)
        sources = (
            row[0] for piece in pieces for row in ([[piece]] if piece[0] == "$" else self._rows(piece))
        )
        return [source for source in sources if self._is_relation(source) and self._plain(source) not in seen]

    def _right_side(self, name):
        """That of a numbered formula, if the report has it."""
        return next((sides[-1] for label, sides in self.numbered.items() if f"{label}".endswith(name)), None)

    def _running_text(self, text):
        """What the text between statements defines stays defined. What it assumes lasts only if it says so."""
        for paragraph in text.split("\n\n"):
            if "self-regular}" in paragraph:
                self.regularity = re.search(DISPLAY, paragraph, re.DOTALL)[0]
                continue
            if "We apply the primal-dual" in paragraph:  # It repeats the definitions of the general part.
                continue
            if found := re.search(r"Let \$(\S+)\$ be the (smaller of these )?right side", paragraph):
                rights = [sides[-1] for sides in self.shown]
                least = Formula(lambda point, rights=rights: min(right(point) for right in rights))
                self._bind(read(found[1], ())[0][0].name, least)
            before = self.scope
            self.read(re.sub(r"then takes .*?, for a problem", "", paragraph))
            if "We study the function" in paragraph:
                parameters = frozenset(letter.split("_")[0] for letter in self.scope.letters) - {"t"}
                parameters -= set(re.findall(r"From here on, let \$(\w) =", paragraph))
                self.scope = replace(self.scope, parameters=parameters)
                self._derivatives(r"\int" in paragraph)
            elif not re.search("From here on|The formulas below use", paragraph):
                self.scope = before

    def _derivatives(self, is_rough):
        """These are identities of analytic functions, so points near 1 serve, where an integral is accurate."""
        outside = self.scope
        self._assume(r"1/3 < t < 3")
        for primes in range(3):
            sides = [
                partial(_difference_quotient, primes, is_rough),
                lambda at, k=primes + 1: at.psi(k, at["t"]),
            ]
            self._try(f"derivative {primes + 1}", sides, ["nearly"], self.scope)
        self.scope = outside

    def _block(self, text):
        outside = self.scope
        if text.startswith((r"\begin{enumerate}", r"\begin{description}")):
            for item in text.split(r"\item")[1:]:
                self._audited(item.partition(r"\emph{Note.}")[0])
                self.scope = outside
        elif "tab-bound}\n\\centering" in text:
            self._bounds(text)
        elif "tab-ranking}" not in text:
            self._statement(text)
        self.scope = outside

    def _statement(self, text):
        statement, _, proof = text.partition(r"\begin{proof}")
        outside, known = self.scope, set(self.scopes)
        if "(F1)]" in statement:
            self._proximity()
            statement = re.sub(
                r"leaves (\S+) at most\s*\\\[", r"leaves \\[ \\mathit{updated} \\le", statement
            )
        for item in statement.split(r"\item"):
            self._denied(item) if "It is not true" in item else self.read(item)
            self.scope = outside if r"\item" in statement else self.scope
        if self._right_side("eq-total") and re.search("the orders|corollary", statement):
            self._orders(statement)
        if len(new := self.scopes.keys() - known) == 1 and "final iterate" not in statement:
            self.scope = self.scopes[new.pop()]
        for part in re.split(r"(?m)^(?=\\eqref\{\S*\}:|\([a-e]\) )", proof):
            if found := re.match(r"\\eqref\{(\S*)\}:|\(([a-e])\) ", part):
                self.scope = self.scopes[found[1] or found[2]]
            self.read(part)
        self._self_regular(proof.partition("with the degrees")[2].partition("which are")[0])

    def _proximity(self):
        """The general part defines Psi and delta as the samples compute them."""
        for display in self.proximity:
            for source, _, _ in self._rows(re.sub(r",\s*\\qquad", r"\\\\", display)):
                self._claim(source)

    def _denied(self, text):
        """A statement that is called false fails at the point that follows it."""
        statement, evidence = re.search(r"It is not true that (.*?):(.*)", text, re.DOTALL).groups()
        self.read(evidence)
        if re.search(r"\\approx|= 0\$", evidence):
            self._fails(re.search(r"\$.*?\$", statement)[0])

    def _fails(self, source):
        self.claims.append(source)
        if holds(*self._parsed(source), Point(self.scope, 0)):
            self.faults.append(f"{source} holds at its counterexample")

    def _self_regular(self, degrees):
        """(SR1) and (SR2) as printed, with the degrees of each case and the constants of its last two bounds."""
        cases = [
            [label for label in self.scopes if f"eq-sr-{side}" in f"{label}"] for side in ("lower", "upper")
        ]
        pairs = re.findall(r"\$(.*?)\$ and \$(.*?)\$", degrees)
        for pair, labels in zip(pairs, zip(*cases, strict=True), strict=bool(pairs)):
            self.scope = self.scopes[labels[0]]
            for k, (degree, label) in enumerate(zip(pair, labels, strict=True), 1):
                self._assume(degree)
                self._claim(degree.partition("=")[0] + r"\ge 1")
                side = self.numbered[label][-1]
                name = rf"\hat \nu_{k}" if r"\nu" in self.scope.hatted else rf"\nu_{k}"
                self._bind(name, Formula(lambda point, side=side: side(point.at("t", mp.mpf(1))) / 2))
            for source, _, _ in self._rows(self.regularity):
                self._claim(source)

    @mp.workdps(1500)
    def _orders(self, statement):
        """The bound on all steps, divided by its order, grows by less than any factor log(n) would make it."""
        for size, source in re.findall(
            r"With (large|small) updates.*?O\\Bigl\((.*?)\\Bigr\)\.", statement, re.DOTALL
        ):
            (order,), _ = self._parsed(self._rows(source)[0][0])
            ratios = []
            for n in (mp.mpf(10) ** 300, mp.mpf(10) ** 600):
                method = {r"\theta": 0.5, r"\tau": n} if size == "large" else {r"\theta": n**-0.5, r"\tau": 1}
                hats = {(rf"\hat {x}" if x in self.scope.hatted else x): value for x, value in method.items()}
                point = Point(self.scope, 0, hats | {"n": n, r"\varepsilon": mp.mpf(1)})
                ratios.append(self._right_side("eq-total")(point) / order(point))
            self.claims.append(source)
            if not ratios[1] < 1.3 * ratios[0]:
                self.faults.append(f"the bound for {size} updates outgrows O({source})")

    def _bounds(self, table):
        """The numeric bound is no less than a lower sum, and the theorem's column is its formulas, rounded up."""
        caption, _, body = table.partition(r"\midrule")
        for value in re.findall(r"\$(.*?)\$", caption):
            self._assume(value)
        point, rows = Point(self.scope, 0), [_cells(row) for row in body.split(r"\\")[:4]]
        (after, inner, outer, total), closed = (
            [row[0] for row in rows],
            [row[1] for row in rows if rows[0][1:]],
        )
        checks = {
            "Psi": point[r"\mathit{after}"] <= after <= point[r"\mathit{after}"] * 1.001,
            "steps": point[r"K_\mathrm{inner}"] <= inner and outer == point[r"K_\mathrm{outer}"],
            "product": mp.almosteq(inner * outer, total, 1e-3 if total > 1e12 else 1e-15),
        }
        if closed:
            formulas = [
                point.of(r"\Psi_0"),
                *(self._right_side(f"eq-{x}")(point) for x in ("inner", "outer")),
            ]
            checks["theorem"] = all(x <= y <= x * 1.001 + 1 for x, y in zip(formulas, closed, strict=False))
            checks["its product"] = mp.almosteq(
                closed[1] * closed[2], closed[3], 1e-3 if closed[3] > 1e12 else 1e-15
            )
        self.faults += [f"the table of bounds: {name}" for name, is_right in checks.items() if not is_right]

    def _runs(self, table):
        """A confirmed run is within its bound, and has as many updates as the algorithm makes."""
        for row in (row for row in table.partition(r"\midrule")[2].split(r"\\") if "& confirmed" in row):
            n, theta, _, eps, updates, steps, bound = _cells(row)
            if steps > bound or not n * (1 - theta) ** updates < eps <= n * (1 - theta) ** (updates - 1):
                self.faults.append(f"the table of runs: {row}")

    def _audited(self, item):
        claim, _, counterexample = item.partition("Counterexample:")
        if r"\textbf{proved}" in claim:
            self.read(claim[claim.index(r"\textbf{proved}") :])
        elif "It is not true" in claim:
            for sentence in re.findall(r"It is not true.*", claim):
                outside = self.scope
                self._denied(sentence)
                self.scope = outside
        elif counterexample:
            sources = [self._rows(display)[0][0] for display in re.findall(DISPLAY, claim, re.DOTALL)]
            sides, _ = self._parsed(sources[0])
            self._bind(r"\text{left side}", sides[0])
            self._bind(r"\text{right side}", sides[-1])
            self.read(counterexample)
            if not sources[1:] and "no real value" not in counterexample:
                self._fails(sources[0])
