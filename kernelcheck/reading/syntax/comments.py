"""Comments in pasted code and LaTeX."""

import re

from kernelcheck.reading.syntax.vocabulary import ELEMENTARY

_COMMENT = re.compile(r"(?<!\\)(?:#|%|//).*|/\*(?s:.{0,500}?)\*/|\(\*(?s:.{0,500}?)\*\)")


def without_comments(text: str) -> str:
    """The text with spaces in place of its comments."""

    def blanked(match: re.Match[str]) -> str:
        is_operator = match[0].startswith(("%", "//")) and _may_be_operator(text, match)
        return match[0] if is_operator else " " * len(match[0])

    return _COMMENT.sub(blanked, text)


def _may_be_operator(text: str, match: re.Match[str]) -> bool:
    """5%, t % 2 and t // 2 are no comments. One has words or a relation, or follows a finished statement or LaTeX."""
    line = text[: match.start()].rpartition("\n")[2]
    if line.rstrip()[-1:] in ("", ";") or (match[0][0] == "%" and re.search(r"\\[A-Za-z]", line)):
        return False
    words = re.findall(r"[^\W\d_]{2,}|[<>=]", match[0])
    return all(word.lower() in ("pi", *ELEMENTARY) for word in words)
