"""The tactics of one Coq proof: a sign for each factor and each denominator, and then an identity."""

import sympy as sp

from kernelcheck.output.coq.notation import Notation, wrapped
from kernelcheck.prover.readable.definedness import requirements
from kernelcheck.prover.readable.hand_search import HandSearch
from kernelcheck.prover.readable.positive_forms import (
    Cited,
    Equal,
    Evident,
    Form,
    Instance,
    Plus,
    Times,
    parts_of,
    walk,
)
from kernelcheck.prover.readable.quantities import SECANTS, NotByHandError

_EVIDENT = {"range": "lra", "zero": "lra", "number": "number", "square": "apply pow2_ge_0"}
_MAX_FACTORS = 40


class Script:
    """Assertions in the order in which they are needed. Each is made once.

    ``field`` asks that no denominator be zero, and takes two calls for one only if they are printed alike.
    So an identity is preceded by the signs of its denominators and by an equation for each call in it.
    """

    def __init__(self, search: HandSearch, notation: Notation) -> None:
        self.search, self.quantities, self.notation = search, search.quantities, notation
        self.lines: list[str] = []
        self._names: dict[str, str] = {}
        self._seen: set[object] = set()

    def state(self, claim: str, tactic: str) -> str:
        """The name of the hypothesis."""
        if claim not in self._names:
            self._names[claim] = f"H_{len(self._names) + 1}"  # Coq itself makes H0, H1 and so on.
            self.lines.append(f"assert ({self._names[claim]} : {claim}) by ({tactic}).")
        return self._names[claim]

    def _is_new(self, key: object) -> bool:
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new

    def by_form(self, form: Form, strict: bool) -> str:
        """The tactic for a < b, or a <= b, where b - a equals the form."""
        self.have(form)
        lemma = f"{'lt' if strict else 'le'}_by {wrapped(self.notation.form(form))}"
        return f"apply ({lemma}); [{self._signs(form)} | algebra]"

    def _signs(self, form: Form) -> str:
        pairs = dict.fromkeys(node.weights for node in walk(form) if isinstance(node, Plus) and node.weights)
        texts = (" ".join(wrapped(self.notation.form(weight)) for weight in pair) for pair in pairs)
        return "".join(f"either {text}; " for text in texts) + "signs"

    def have(self, form: Form) -> None:
        """State the sign of each factor of the form."""
        if not self._is_new(form):
            return
        if isinstance(form, Times | Plus):
            for part in parts_of(form):
                self.have(part)
            return
        self.prepare(form.value)
        self.state(f"0 {'<' if form.strict else '<='} {self.notation.form(form)}", self._tactic(form))

    def _tactic(self, form: Evident | Cited | Instance | Equal) -> str:
        if isinstance(form, Evident):
            return _EVIDENT[form.why]
        if isinstance(form, Instance):
            return self._instance(form)
        return (
            self.by_form(form.form, form.strict) if form.form and not isinstance(form.form, Cited) else "lra"
        )

    def _instance(self, instance: Instance) -> str:
        fact = instance.fact
        for arg in instance.args:
            self.prepare_typed(arg)
        self.equate(type(fact.call), instance.args)
        signs = [relation.rel_op in "<>" for span in fact.domain for relation in span.relations()]
        steps = [
            self.by_form(premise, strict) for premise, strict in zip(instance.premises, signs, strict=True)
        ]
        lemma = " ".join(
            [fact.key, *(wrapped(self.notation.text(arg)) for arg in instance.args), *"_" * len(steps)]
        )
        premises = "".join(f"{step} | " for step in steps)
        return f"unshelve refine ({'lt' if fact.strict else 'le'}_by _ _ _ ({lemma}) _); [{premises}identity]"

    def prepare(self, expr: sp.Expr) -> None:
        """State that no denominator of a formula in the quantities is zero."""
        for node in sp.preorder_traversal(expr):
            if node.is_Pow and node.exp < 0:
                self.nonzero(node.base)
            elif (
                (quantity := self.quantities.table.get(node)) and not quantity.function and self._is_new(node)
            ):
                if quantity.total is None:
                    self.prepare_typed(quantity.meaning)
                else:
                    self.prepare(quantity.total)

    def prepare_derivative(self, expr: sp.Expr) -> None:
        """State what the rules of differentiation ask of a formula in the quantities, and what they bring in."""
        self.prepare(expr)
        for quantity in filter(None, map(self.quantities.table.get, self.quantities.within(expr))):
            if quantity.function and quantity.function is not sp.Integral:
                for arg in quantity.args:
                    self.prepare_derivative(self.quantities.convert(arg))
                if family := quantity.family:
                    self.nonzero(self.quantities.call(family.size, *quantity.args))
                    self.equate(
                        family.other if quantity.function is family.size else family.ratio, quantity.args
                    )

    def nonzero(self, expr: sp.Expr) -> None:
        if not (found := self.search.signed(expr)) or not found[1].strict:
            raise NotByHandError(
                f"no elementary proof was found that {self.quantities.meaning(expr)} is not 0"
            )
        self.have(found[1])
        for factor in (found[1], *parts_of(found[1])):
            if isinstance(factor, Plus) and factor.strict:
                self.state(f"0 < {self.notation.form(factor)}", self._signs(factor))

    def prepare_typed(self, expr: sp.Expr) -> None:
        """State that a formula as it stands is defined, and what its calls are in the quantities."""
        if not self._is_new(("typed", expr)):
            return
        for function, args in calls_in(expr, self.quantities.main):
            self.equate(function, args)
        for requirement in requirements(expr, self.search):
            self.prepare(self.quantities.convert(requirement.expr))
            text = self.notation.text(requirement.expr)
            self.state(
                f"0 < {text}" if requirement.side > 0 else f"{text} < 0", self.by_form(requirement.form, True)
            )

    def equate(self, function: type, args: tuple[sp.Expr, ...]) -> None:
        """State a call in the quantities, unless it is one of them."""
        if not self._is_new((function, args)):
            return
        for inner in (call for arg in args for call in calls_in(arg, self.quantities.main)):
            if not self._is_named(*inner):
                raise NotByHandError("the argument of a function needs rewriting, which the export cannot do")
        if self._is_named(function, args):
            return
        if function in (sp.exp, sp.Pow):
            self._equate_power(function, args)
            return
        value, family = self.quantities.call(function, *args), self.quantities.family_of(args[0], function)
        self.nonzero(self.quantities.call(family.size, *args))
        self.prepare(value)
        if function is family.cotangent:
            self.nonzero(1 / value)
        last = (
            "rewrite <- (Rinv_div); unfold Rdiv; ring" if function is family.cotangent else "field; nonzero"
        )
        self.state(
            f"{self.notation.call(function, args)} = {self.notation.text(value)}",
            f"unfold tan, cot, tanh, coth; {last}",
        )

    def _is_named(self, function: type, args: tuple[sp.Expr, ...]) -> bool:
        quantity = self.quantities.table.get(self.quantities.call(function, *args))
        return quantity is not None and (quantity.function, quantity.args) == (function, args)

    def _equate_power(self, function: type, args: tuple[sp.Expr, ...]) -> None:
        counts, whole = self.quantities.power_parts[function, args]
        if abs(whole) + sum(map(abs, counts.values())) > _MAX_FACTORS:
            raise NotByHandError("two powers of one base lie too far apart")
        base, law, unit = "exp 1", "exp_law", "(eq_refl (exp 1))"
        if function is sp.Pow:
            self.prepare_typed(args[0])
            base = self.notation.text(args[0])
            sign = self.search.nonnegative(self.quantities.convert(args[0]), strict=True)
            assert sign is not None
            positive = self.state(f"0 < {base}", self.by_form(sign, True))
            law, unit = f"(Rpower_law _ {positive})", f"(Rpower_1 _ {positive})"
        factors = [
            (self.notation.text(s), f"(eq_refl ({self.notation.text(s)}))", k) for s, k in counts.items()
        ]
        value, proof = "1", f"(proj1 {law})"
        for text, equation, count in (*factors, (base, unit, whole)):
            for _ in range(abs(count)):
                value += f" {'*' if count > 0 else '/'} {wrapped(text)}"
                proof = f"(law_{'times' if count > 0 else 'over'} {law} {proof} {equation})"
        for exponent in (args[-1], *(self.quantities.table[symbol].args[-1] for symbol in counts)):
            self.prepare_typed(exponent)
        self.prepare(self.quantities.call(function, *args))
        self.state(f"{self.notation.call(function, args)} = {value}", f"apply (at_equal _ {proof}); identity")


def calls_in(expr: sp.Expr, main: sp.Symbol) -> list[tuple[type, tuple[sp.Expr, ...]]]:
    """The calls that are not numbers, the inner ones first. Those of an integrand are taken at ``main``."""
    if isinstance(expr, sp.Integral):
        return calls_in(expr.function.xreplace({expr.variables[0]: main}), main)
    inner = [call for arg in expr.args for call in calls_in(arg, main)]
    is_call = expr.free_symbols and (expr.is_Function or (expr.is_Pow and not expr.exp.is_Integer))
    return [*inner, (SECANTS.get(type(expr), type(expr)), expr.args)] if is_call else inner
