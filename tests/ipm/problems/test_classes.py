import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from kernelcheck import HLCP, LCP, LO, QP, InputError, read_problem

CASES = Path(__file__).parents[2] / "cases" / "problems"
SMALL = {"kind": "lo", "A": [[1, 1]], "b": [1], "c": [1, 2]}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LO([[1, 1]], [1, 2], [1, 1]), "A is 1 × 2, but must be 2 × 2"),
        (lambda: LO([[1, 1], [1]], [1, 2], [1, 1]), "rows of A differ in length"),
        (lambda: LO([[1, np.nan]], [1], [1, 1]), "A has NaN in row 1, column 2"),
        (lambda: LO(sparse.csc_array([[1, np.inf]]), [1], [1, 1]), "A has the value inf"),
        (lambda: LO([[1, 1j]], [1], [1, 1]), "real numbers only"),
        (lambda: LO([[1, 1]], ["1"], [1, 1]), "real numbers only"),
        (lambda: LO([[1, 1]], [1], [np.nan, 1]), "c has NaN in entry 1"),
        (lambda: LO([[1, 1]], [1], [1, 1], lower=np.inf), "lower has the value inf"),
        (lambda: LO([], [], []), "no variables"),
        (lambda: LO([[1, 1]], [1], [1, 1], start={"x": [1, 0], "y": [0]}), "entry 2 of x is 0"),
        (lambda: LO([[1, 1]], [1], [1, 1], start={"x": [1, 1], "y": [2]}), "entry 1 of s is -1"),
        (lambda: LO([[1, 1]], [1], [1, 1], start={"x": [1, 1]}), "must give x, y and s"),
        (lambda: LO([[1, 1]], [1], [1, 1], upper=3, start={"x": [1, 1], "y": [0]}), "standard form"),
        (lambda: QP([[1, 2], [2, 1]], [], [], [0, 0]), "not positive semidefinite"),
        (lambda: QP([[1e9, 0], [0, -1e-9]], [], [], [0, 0]), "not positive semidefinite"),
        (lambda: QP([[0, 1], [1, 9]], [], [], [0, 0]), "not positive semidefinite"),
        (lambda: QP([[2, 1], [0, 2]], [], [], [0, 0]), "give both triangles"),
        (lambda: QP(np.eye(2), [], [], [0, 0], maximize=True), "not negative semidefinite"),
        (lambda: LCP([[0, 5], [-1, 0]], [1, 1]), "M is not monotone.*give kappa"),
        (lambda: LCP([[1]], [1], kappa=-1), "at least 0"),
        (lambda: HLCP([[1]], [[-2]], [1]), "not monotone"),
        (lambda: HLCP([[1, 0], [0, 0]], [[1, 0], [0, 0]], [1, 0]), "singular"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_rounding_does_not_make_a_singular_matrix_indefinite():
    B = np.random.default_rng(0).normal(size=(3, 30))
    skew = np.triu(B.T @ B, 1) - np.triu(B.T @ B, 1).T
    assert QP(B.T @ B, [], [], np.ones(30)).Q.shape == (30, 30)
    assert LCP(skew * (1 + 1e-16 * B[0]), np.ones(30)).is_monotone


def test_a_problem_keeps_its_own_copy_of_the_data():
    A, c = sparse.csr_array([[1.0, 1.0]]), np.ones(2)
    problem = LO(A, [1], c)
    A.data[:], c[:] = 0, 0
    assert problem.A.sum() == problem.c.sum() == 2


@pytest.mark.parametrize("path", sorted(CASES.glob("*.json")), ids=lambda path: path.stem)
def test_a_family_contains_the_printed_problem(path):
    printed, member = read_problem(path), read_problem(path.stem)
    for key in json.loads(path.read_text()).keys() & set("AMNbcq"):
        assert abs(getattr(printed, key) - getattr(member, key)).max() == 0
    assert all(np.array_equal(getattr(printed.start, k), getattr(member.start, k)) for k in "xys")


@pytest.mark.parametrize("size", [1, 2, 3, 20, 21])
def test_the_centred_problem_starts_on_the_central_path(size):
    p = read_problem(f"centred-{size}")
    assert np.array_equal(p.start.x * p.start.s, np.ones(size))
    assert np.array_equal(p.A @ p.start.x, p.b) and np.array_equal(p.A.T @ p.start.y + p.start.s, p.c)
    assert size == 1 or np.linalg.matrix_rank(p.A.toarray()) == size // 2


def test_the_handicap_of_its_family_is_exact():
    problem = read_problem("handicap-2-1.5")
    x = np.random.default_rng(0).normal(size=(200, 2))
    products = x * (x @ problem.M.T)
    needed = -products.sum(axis=1) / (4 * products.max(axis=1))
    assert needed.max() == pytest.approx(problem.kappa) == 1.5


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("pairs-0", "between 1 and"),
        ("triangular-lcp-100000", "between 1 and 2,000"),
        ("handicap-3", "even"),
        ("boudjelal-1", "did you mean 'boudjellal-1'"),
        ("pairs-N", "neither a file nor a built-in"),
        ("missing.mps", "no such file"),
    ],
)
def test_a_bad_name_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        read_problem(name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_json_is_read_in_any_encoding_and_letter_case(tmp_path, encoding):
    data = {
        "KIND": "LO",
        "Name": "café",
        "a": [[1, 1]],
        "B": [None],
        "b_upper": [4],
        "C": [1, 2],
        "upper": [None, 3],
    }
    text = json.dumps(data, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "p.json.gz").write_bytes(gzip.compress(text.encode(encoding)))
    p = read_problem(tmp_path / "p.json.gz")
    assert (p.name, p.b[0], p.b_upper[0], list(p.upper)) == ("café", -np.inf, 4, [np.inf, 3])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"strat": {}}, 'did you mean "start"'),
        ({"Q": [[1, 0], [0, 1]]}, 'unknown key "Q"'),
        ({"kind": "lp"}, "must be one of lo, qp"),
        ({"version": 2}, "version 1 only"),
        ({"c": [1, True]}, "c has true where a number belongs"),
        ({"c": [1, "2"]}, 'c has "2" where a number belongs'),
        ({"c": [1, 10**400]}, "real numbers only"),
        ({"c": [1, float("nan")]}, "NaN"),
        ({"b": [None]}, "b has the value -inf"),
        ({"maximize": "no"}, "true or false"),
        ({"start": {"x": [1, 1], "z": [1, 1]}}, 'unknown key "z"'),
    ],
)
def test_bad_json_is_refused_with_the_file_and_the_cause(tmp_path, changes, message):
    (tmp_path / "p.json").write_text(json.dumps(SMALL | changes))
    with pytest.raises(InputError, match=f"p.json.*{message}"):
        read_problem(tmp_path / "p.json")
