import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kernelcheck.output.latex.prose import prose


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("The paper writes sigma for varrho.", r"The paper writes $\sigma$ for $\varrho$."),
        ("With Psi0 of (3.1), as (d) is a must", r"With $\Psi_{0}$ of (3.1), as (d) is a must"),
        ("so psi''(sqrt(t1*t2)) <= 1/2, or", r"so $\psi''(\sqrt{t_{1} t_{2}}) \le 1/2$, or"),
        ("(with a = t^(1 - q)/2)", "(with $a = t^{1 - q}/2$)"),
        (r"50% of \psi", r"50\% of \ensuremath{\backslash}psi"),
    ],
)
def test_formulas_in_a_note_are_typeset_and_its_words_stay_text(text, source):
    assert prose(text) == source


@given(st.lists(st.sampled_from([*"t^()[]'*-, .$%{}\\_", "sqrt", "psi", "input", "<="]), max_size=12))
def test_no_note_leaves_a_group_open_or_adds_a_command(pieces):
    source = prose("".join(pieces))
    for formula in source.split("$")[1::2]:
        assert formula.strip()
        assert formula.count("{") == formula.count("}")
        assert set(re.findall(r"\\[a-z]+", formula)) <= {
            r"\sqrt",
            r"\psi",
            r"\le",
            r"\dots",
            r"\mathrm",
            r"\mathit",
        }
    assert source.count("$") % 2 == 0
