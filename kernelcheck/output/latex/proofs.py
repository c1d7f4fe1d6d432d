"""A checked proof in words. Each sentence stands for one rule of the checker, or one checked identity."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count

import sympy as sp

from kernelcheck.checker import rules
from kernelcheck.checker.guards import guards
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.layout import display, inline, width
from kernelcheck.output.latex.text import TeX, listed
from kernelcheck.output.latex.values import number_tex, range_tex, value_tex
from kernelcheck.prover.readable.identities import Identity
from kernelcheck.prover.readable.narrative import Account, Node, domain_of, is_enclosing
from kernelcheck.prover.symbolic.conversion import rational, shown, to_tree
from kernelcheck.prover.symbolic.domain import Domain, Range

_ROWS = 8
_LONGEST_TOLD = 120
_ENCLOSURES = ("signs only", "ranges", "Taylor forms")
_SIGN = {">": "> 0", ">=": r"\ge 0", "==": "= 0"}
#: Gives the name of the certificate's file, and sees to it that the file is written.
Certificate = Callable[[], str]


def proof(account: Account, subject: sp.Expr, certificate: Certificate) -> TeX:
    """Why ``subject``, the formula of the account's statement as the reader knows it, has its sign."""
    statement = account.statement
    if statement.relation == "defined":
        return TeX(_definedness(account, certificate))
    main = statement.domain.ranges[-1:] if subject.free_symbols else ()
    place = f"For {inline(range_tex(main[0]))}," if main else "We have"
    if account.identity:
        return TeX(f"{place} {_identity(tex(subject), account.identity, statement.relation)}")
    teller = _Teller(statement.domain, certificate)
    text = [f"Put {_shown(f'F = {tex(subject)}')}."]
    if changes := [inline(f"{tex(old)} = {tex(new)}") for old, new in account.change]:
        text.append(f"Substitute {listed(changes)}, so that each variable has a range with rational ends.")
    for node, name in zip(account.nodes, ("F", "-F"), strict=False):
        text += teller.tell(node, name, 0)
    return TeX("\n".join(text).replace("\\end{equation*}.", "\\end{equation*}"))


def _shown(source: str) -> str:
    return inline(source) if width(source) < 22 else display(source)


def _identity(name: str, identity: Identity, relation: str) -> str:
    letters = _letters(identity.form, name)
    equation = f"{name} = {tex(identity.form, letters=letters)}"
    if identity.form.is_Rational:
        return f"{_shown(equation)}." if width(equation) < 22 else display(equation, end=".")
    facts = [inline(f"{tex(factor, 12, letters)} {_SIGN[kind]}") for factor, kind in identity.facts]
    since = f", since {listed(facts)}" if facts else ""
    if relation == ">=":
        ending = f"The right side is nonnegative{since}."
    elif identity.form.is_Add:
        ending = f"No term on the right is negative{since}, and they do not all vanish."
    else:
        ending = f"The right side is positive{since}."
    meanings = [
        inline(f"{letter} = {tex(piece, 12, {p: x for p, x in letters.items() if p != piece})}")
        for piece, letter in letters.items()
    ]
    where = f"where {listed(meanings)}. " if letters else ""
    return f"\n{display(equation, end=',' if letters else '.')}\n{where}{ending}"


def _letters(form: sp.Expr, taken: str) -> dict[sp.Expr, str]:
    """Letters for the long functions that recur in an identity."""
    calls = Counter(part for part in sp.preorder_traversal(form) if isinstance(part, sp.Function))
    long = [call for call, times in calls.items() if times > 2 and width(tex(call)) > 5]
    used = {symbol.name for symbol in form.atoms(sp.Symbol)} | set(re.findall(r"\b[A-Z]\b", taken))
    return dict(zip(sorted(long, key=sp.count_ops), (x for x in "UVWXYZ" if x not in used), strict=False))


def _definedness(account: Account, certificate: Certificate) -> str:
    text = r"The formula of $\psi$ is composed of functions that are analytic"
    if not (needed := [guard for guard in guards(to_tree(account.statement.expr)) if guard.formula.names]):
        return text + " everywhere."
    wanted = [inline(tex(shown(g.formula), 12) + (" > 0" if g.positive else r" \ne 0")) for g in needed]
    paths = [
        inline(rf"0 \le {tex(sp.Symbol(path))} \le 1")
        for path in dict.fromkeys(p for g in needed for p in g.paths)
    ]
    along = f", for {listed(paths)} along the path of integration" if paths else ""
    text += f" as long as {listed(wanted)}{along}. This is so on the whole range."
    if account.by_hand:
        return text
    return f"{text} That part is computer-assisted. " + _boxes(account.nodes[0], certificate)


class _Teller:
    def __init__(self, domain: Domain, certificate: Certificate) -> None:
        self.domain, self.certificate, self.names = domain, certificate, (f"F_{{{k}}}" for k in count(1))

    def _where(self, node: Node) -> str:
        """The main variable's range, and any other that is not the statement's own."""
        spans = domain_of(node.goal).ranges
        shown = [s for s in spans if s not in self.domain.ranges[:-1] and s.symbol in node.expr.free_symbols]
        return listed([inline(range_tex(span)) for span in shown])

    def tell(self, node: Node, name: str, depth: int) -> Iterator[str]:
        goal, step, where = node.goal, node.step, self._where(node)
        claim = f"${name} {_SIGN[goal.relation]}$" + (f" for {where}" if where else "")
        if node.identity:
            yield f"{f'For {where},' if where else 'We have'} {_identity(name, node.identity, goal.relation)}"
        elif isinstance(step, rules.Split) and node.by_hand:
            for child in node.children:
                yield from self.tell(child, name, depth + 1)
        elif isinstance(step, rules.Monotone) and (depth < 3 or node.by_hand):
            x, end = (
                tex(sp.Symbol(step.variable)),
                value_tex(rational(getattr(goal.span(step.variable), step.side))),
            )
            slope, minus = next(self.names), "-" * (step.side == "high")
            yield (
                f"To show {claim}, put ${slope} = {minus}\\partial {name}/\\partial {x}$. By the mean value "
                f"theorem, the sign of ${name}$ at ${x} = {end}$ and the sign of ${slope}$ suffice."
            )
            yield from self.tell(node.children[0], f"{name}|_{{{x}={end}}}", depth + 1)
            yield from self.tell(node.children[1], slope, depth + 1)
        elif (rule := _rule(step, name)) and _is_short(node) and (depth < 2 or node.by_hand):
            names = [next(self.names) for _ in node.children]
            yield f"To show {claim}, {rule}. That leaves the sign of"
            for k, (child, own) in enumerate(zip(node.children, names, strict=True), 1):
                yield display(f"{own} = {tex(child.expr)}", end="." if k == len(names) else ",")
            for child, own in zip(node.children, names, strict=True):
                yield from self.tell(child, own, depth + 1)
        else:
            yield f"The proof that {claim} is computer-assisted. {_boxes(node, self.certificate)}"


def _is_short(node: Node) -> bool:
    return node.by_hand or sum(sp.count_ops(child.expr) for child in node.children) <= _LONGEST_TOLD


def _rule(step: rules.Rule, name: str) -> str:
    if isinstance(step, rules.Product):
        return f"write ${name}$ as a product"
    if isinstance(step, rules.Substitute):
        return f"put {inline(tex(shown(step.formula)))} for {inline(tex(sp.Symbol(step.variable)))}"
    if isinstance(step, rules.Face):
        end = "lower" if step.side == "low" else "upper"
        return f"take the {end} end of {inline(tex(sp.Symbol(step.variable)))} apart"
    if isinstance(step, rules.Compare):
        how = (
            "take the exponential of"
            if step.power is None
            else f"take the power {inline(tex(shown(step.power), 12))} of"
        )
        return f"compare {inline(tex(shown(step.left), 12))} with {inline(tex(shown(step.right), 12))}, and {how} both"
    return ""


def _boxes(node: Node, certificate: Certificate) -> str:
    boxes = node.boxes
    plain = (rules.Leaf, rules.Split, rules.Secure)
    derived = not all(isinstance(below.step, plain) for below in node.walk())
    text = (
        ("After reductions that the certificate records, the" if derived else "The")
        + f" sign is established on {'one box' if len(boxes) == 1 else f'each of {len(boxes)} boxes'}"
        + ", in exact arithmetic and with rigorous enclosures."
    )
    spans = [domain_of(box.goal).ranges for box in boxes]
    rows = []
    for box, own in zip(boxes[:_ROWS], spans, strict=False):
        varying = [s for s in own[:-1] if len(own) <= 3 or not all(s in other for other in spans)]
        assert isinstance(box.step, rules.Leaf)
        ranges = ", ".join(inline(_interval(span)) for span in (*own[-1:], *varying)) or "a single point"
        level = is_enclosing(box.step) + any(how.lemma != "range" for how in box.step.enclosures)
        rows.append(f"{ranges} & {_ENCLOSURES[level]} \\\\")
    if len(boxes) > _ROWS:
        rows.append(f"and {number_tex(len(boxes) - _ROWS)} more & \\\\")
    longest = max(width(row.split("&")[0]) for row in rows)
    first = "l" if longest < 17 else r">{\raggedright}p{0.5\linewidth}"
    head = rf"\begin{{center}}\small\begin{{tabular}}{{{first}l}}\toprule box & enclosures \\ \midrule"
    foot = r"\bottomrule\end{tabular}\end{center}" + f"\nThe certificate is {certificate()}."
    return "\n".join([text, head, *rows, foot])


def _interval(span: Range) -> str:
    left, right = "(" if span.low_open else "[", ")" if span.high_open else "]"
    return rf"{tex(span.symbol)} \in {left}{value_tex(span.low)}, {value_tex(span.high)}{right}"
