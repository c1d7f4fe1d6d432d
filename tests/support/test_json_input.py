import pytest

from kernelcheck.support.errors import InputError
from kernelcheck.support.json_input import known_keys, parse_json


def test_json_is_read_with_brackets_inside_strings_ignored():
    assert parse_json('{"a": [1, 2.5], "b": "\\"' + "[" * 200 + '"}', "f") == {
        "a": [1, 2.5],
        "b": '"' + "[" * 200,
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" ", "empty"),
        ('{"a": [1, 2', "cut off"),
        ('{"a" 1}', "line 1, column 6"),
        ('{"a": 1, "a": 2}', "twice"),
        ('{"a": [1,\n 2,\n]}', r"trailing comma.*line 2, column 3"),
        ('{"a": 1, }', "trailing comma"),
        ('{"a": 1, // one\n"b": 2}', "comment.*line 1, column 10"),
        ('/* a problem */ {"a": 1}', "comment"),
        ('{"a": 1} # done', "comment"),
        ('Here it is:\n```json\n{"a": 1}\n```', "Markdown fence.*line 2"),
        ("{'a': 1}", "double quotes"),
        ("[NaN]", "not a finite"),
        ("[-Infinity]", "not a finite"),
        ("[1e999]", "not a finite"),
        ("9" * 1001, "size limit"),
        ("[" * 101 + "]" * 101, "nesting"),
        ("[" + "[]," * 300 + "1]", "lists and objects"),
    ],
    ids=lambda text: text[:20],
)
def test_unsafe_json_is_refused_for_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_json(text, "f", max_containers=200)


def test_letter_case_counts_only_between_keys_that_differ_by_it():
    assert known_keys({"START": 1, "Q": 2, "q": 3}, ["start", "q", "Q"], "f") == {"start": 1, "Q": 2, "q": 3}


def test_an_unknown_key_suggests_the_nearest():
    with pytest.raises(InputError, match='did you mean "start"'):
        known_keys({"strat": 1}, ["start", "kappa"], "f")
