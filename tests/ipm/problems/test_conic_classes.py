import json

import numpy as np
import pytest

from kernelcheck import SDO, SOCO, Conic, InputError, solve

EYE = np.eye(2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: SDO([[[1, 2], [0, 1]]], [1], EYE), "matrix 1 of A is not symmetric in row 1, column 2"),
        (lambda: SDO([np.eye(3)], [1], EYE), "matrix 1 of A is 3 × 3, but must be 2 × 2"),
        (lambda: SDO([EYE], [1, 2], EYE), "b has 2 entries, but must have 1"),
        (lambda: SDO([EYE], [1], [1, 2]), "C must be a square matrix"),
        (lambda: SDO(3, [1], EYE), "list of matrices"),
        (lambda: SDO([EYE], [1], EYE, start={"x": [[1, 2], [2, 1]], "y": [0]}), "x must lie strictly inside"),
        (lambda: SDO([EYE], [1], EYE, start={"x": EYE, "y": [1]}), "s must lie strictly inside"),
        (lambda: SDO([EYE], [1], EYE, start={"x": EYE}), "must give x, y and s"),
        (lambda: SOCO([[1, 0]], [1], [1, 0], [3]), "c has 2 entries, but the cones have 3"),
        (lambda: SOCO([[1, 0]], [1], [1, 0], 2), "sizes must be a list"),
        (lambda: SOCO([[1, 0]], [1], [1, 0], [2.5]), "whole number"),
        (lambda: Conic([[1]], [1], [1], [("semi-definite", 1)]), 'did you mean "semidefinite"'),
        (lambda: Conic([[1]], [1], [1], [("free", 1)], inequality=True), "one of zero, nonnegative"),
        (lambda: Conic([[1]], [1], [1], {"free": 1}), "list of pairs"),
        (lambda: Conic([[1]], [1], [1], [("semidefinite", 10**12)]), "the limit is"),
        (lambda: Conic([], [], [], []), "no variables"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    "data",
    [
        {
            "kind": "sdo",
            "A": [[[1, 0], [0, 1]]],
            "b": [5],
            "C": [[2, 1], [1, 2]],
            "start": {"x": [[2, 0], [0, 3]], "y": [0]},
        },
        {"kind": "soco", "A": [[0, 1, 0], [0, 0, 1]], "b": [3, 4], "c": [1, 0, 0], "sizes": [3]},
        {
            "kind": "conic",
            "A": [[1], [0], [0]],
            "b": [0, 3, 4],
            "c": [1],
            "cones": [["second-order", 3]],
            "inequality": True,
        },
    ],
    ids=lambda data: data["kind"],
)
def test_each_class_is_read_from_json(tmp_path, data):
    (tmp_path / "p.json").write_text(json.dumps(data))
    run = solve(tmp_path / "p.json")
    assert (run.problem.kind, run.objective) == (data["kind"], pytest.approx(5))
