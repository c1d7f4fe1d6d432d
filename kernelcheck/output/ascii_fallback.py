"""An error handler for streams that spells out what a console without UTF-8 cannot show."""

import codecs
import unicodedata

SPELL_OUT = "kernelcheck.spell"
_ASCII = {
    "′": "'", "″": "''", "‴": "'''", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "·": "*", "×": "x",
    "√": "sqrt", "∞": "oo", "→": "->", "²": "^2", "³": "^3", "≈": "~", "∫": "int", "‖": "||", "…": "...",
    "ϱ": "varrho", "ε": "eps", "∈": "in", "±": "+-", "–": "-", "—": "-", "─": "-", "₀": "0",
}  # fmt: skip


def _spell(character: str) -> str:
    words = unicodedata.name(character, "").split()
    if character not in _ASCII and words[:1] == ["GREEK"]:
        return words[-1].capitalize() if "CAPITAL" in words else words[-1].lower()
    letters = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _ASCII.get(character, letters or "?")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spell, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)
