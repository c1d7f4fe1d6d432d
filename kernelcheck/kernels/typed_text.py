"""A formula that may hold lists and cases, as text that the reader takes back."""

from kernelcheck.checker.printing import text
from kernelcheck.checker.trees import Tree, rewritten
from kernelcheck.kernels.copies import label


def typed_text(tree: Tree) -> str:
    return text(rewritten(tree, _as_one_word))


def _as_one_word(node: Tree) -> Tree:
    """The checker prints a label as it is, and knows neither lists nor cases."""
    if node.op == "entry":
        base, index = node.args
        return label(f"{base.value}_({text(index)})" if index.args else f"{base.value}_{text(index)}")
    if node.op == "and":
        relations = (f"{text(r.args[0])} {r.op} {text(r.args[1])}" for r in node.args)
        return label(" and ".join(relations) or "True")
    if node.op == "cases":
        rows = (
            f"({text(formula)}, {text(condition)})"
            for formula, condition in zip(node.args[::2], node.args[1::2], strict=True)
        )
        return label(f"Piecewise({', '.join(rows)})")
    return node
