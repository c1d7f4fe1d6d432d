"""The one grammar of formulas, ranges and claims, in every notation."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from lark import Lark, Tree, UnexpectedToken
from lark.lexer import Lexer

from kernelcheck.reading.syntax.source import Source
from kernelcheck.reading.syntax.stream import Piece
from kernelcheck.support.errors import InputError

# How far a function or a slash reaches in a row of factors depends on spacing and on notation,
# so the grammar keeps a product flat, and ``products`` decides.
GRAMMAR = """
items: item (COMMA item)*
?item: sum | chain | sum IN atom -> member | sum OVER sum -> over
chain: sum (RELATION sum)+
sum: SIGN* product (SIGN+ product)*
product: factor (factor | TIMES SIGN? factor)*
factor: atom script*
script: POWER SIGN? atom | UNDER atom | PRIME
?atom: NUMBER | NAME | FUNCTION | SUM | group
    | CALL group -> call
    | FRAC atom atom -> fraction
    | ROOT (DEGREE sum CLOSE)? atom -> root
    | INT script* sum DIFFERENTIAL -> integral
group: OPEN items CLOSE
%declare COMMA IN OVER RELATION SIGN TIMES POWER UNDER PRIME NUMBER NAME FUNCTION SUM CALL FRAC ROOT
%declare DEGREE INT DIFFERENTIAL OPEN CLOSE
"""

#: A tree of the grammar, or a token.
Node = Any


class _Given(Lexer):
    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, pieces: list[Piece]) -> Iterator[Piece]:  # type: ignore[override]
        return iter(pieces)


@cache
def _parser() -> Lark:
    return Lark(GRAMMAR, start="items", parser="lalr", lexer=_Given, maybe_placeholders=False)


def parse(source: Source, pieces: list[Piece]) -> Tree:
    if not pieces:
        raise InputError("the formula is empty")
    try:
        return _parser().parse(pieces)
    except UnexpectedToken as error:
        at_end = error.token.type == "$END"
        piece = pieces[-1] if at_end else error.token
        before = pieces[: len(pieces) if at_end else next(k for k, p in enumerate(pieces) if p is piece)]
        shown = source.text[start(piece) : end(piece)][:30]
        types = [p.type for p in before]
        is_complete = types[-1:] in (["NAME"], ["NUMBER"], ["CLOSE"])
        if is_complete and types.count("INT") > types.count("DIFFERENTIAL") and piece.type != "DIFFERENTIAL":
            message = "an integral ends with its differential, as in \\int_1^t 1/x dx"
        elif piece.type == "DIFFERENTIAL":
            message = f"{shown} stands last in its integral, outside all brackets and fractions"
        elif at_end:
            trailing = "a trailing operator: " if piece.type in ("SIGN", "TIMES", "POWER") else ""
            message = f"{trailing}something must follow {shown}"
        else:
            message = f"unexpected {shown}"
        raise source.error(message, start(piece), end(piece)) from None


def kind(node: Node) -> str:
    """A tree's rule in lower case, or a token's type in capitals."""
    return str(node.data if isinstance(node, Tree) else node.type)


def first(node: Node) -> Piece:
    while isinstance(node, Tree):
        node = node.children[0]
    return node


def start(node: Node) -> int:
    return first(node).start_pos or 0


def end(node: Node) -> int:
    while isinstance(node, Tree):
        node = node.children[-1]
    return node.end_pos


def items(node: Node) -> list[Node]:
    """The items of a list or of a bracket, without the commas."""
    return (node.children[1] if kind(node) == "group" else node).children[::2]


def atom_of(node: Node) -> Node:
    """A factor without its scripts."""
    return node.children[0] if kind(node) == "factor" else node


def core(node: Node) -> Node:
    """The node without the rules that only wrap it: the NAME of a sum that is one name."""
    while isinstance(node, Tree) and len(node.children) == 1:
        node = node.children[0]
    return node
