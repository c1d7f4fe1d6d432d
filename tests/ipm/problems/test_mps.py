import gzip
import random

import highspy
import numpy as np
import pytest
from scipy import sparse

from kernelcheck import InputError, read_problem
from kernelcheck.ipm.problems.mps import read_mps

oo = np.inf
SAMPLE = """NAME sample
OBJSENSE
 MAX
ROWS
 N cost
 L less
 G more
 E up
 E down
COLUMNS
 x cost 1 less 1
 x more 2
 y cost -2.5D0 up 1
 z down 1 less -1
 w more 1
RHS
 rhs cost -7 less 4
 rhs more 1 up 2
 rhs down 3
RANGES
 rng less 2 more -3
 rng up 4 down -5
BOUNDS
 UP bnd x 4
 MI bnd y
 FR bnd z
 FX bnd w 2
QUADOBJ
 x x -2
 x y 1
 y y -2
ENDATA
"""


def facts(p):
    arrays = (p.A.toarray(), p.Q.toarray()[:2, :2], p.c, p.b, p.b_upper, p.lower, p.upper)
    return [a.tolist() for a in arrays] + [p.constant, p.maximize]


EXPECTED = [
    [[1, 0, -1, 0], [2, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 0]],
    [[-2, 1], [1, -2]],
    [1, -2.5, 0, 0],
    [2, 1, 2, -2],
    [4, 4, 6, 3],
    [0, -oo, -oo, 2],
    [4, oo, oo, 2],
    7,
    True,
]


@pytest.mark.parametrize(
    "text",
    [
        SAMPLE,
        SAMPLE.lower(),
        SAMPLE.replace("\n ", "\n"),
        SAMPLE.replace(" ", "\t"),
        SAMPLE.replace("OBJSENSE\n MAX", "OBJSENSE MAXIMIZE"),
        SAMPLE.replace(" rhs", "").replace(" rng", "").replace(" bnd", ""),
        SAMPLE.replace("QUADOBJ", "QSECTION cost"),
        SAMPLE.replace("QUADOBJ", "QMATRIX\n y x 1"),
        SAMPLE.replace("ROWS", "* a comment\n\nOBJNAME cost\nROWS"),
        SAMPLE.replace(" MI bnd y", " LO bnd y -1e30\n UP bnd y Inf"),
        SAMPLE.replace("more", "1").replace("less", "2").replace(" rhs", " 1"),
        SAMPLE.replace("cost", "co\u00fbt", 1).replace("cost", "cou\u0302t"),
        SAMPLE.replace("\n", " $ x 1 $\n").replace("RHS", "$ a line of its own\nRHS"),
        SAMPLE.replace("more", "$more")
        .replace("less", "le$s")
        .replace("rhs", "$rhs")
        .replace("up 1", "up 1 $c"),
        SAMPLE.replace("QUADOBJ", "ENDATA\nNAME the second part\nQUADOBJ"),
        SAMPLE.replace("QUADOBJ", "ENDATA\nQMATRIX\n y x 1"),
    ],
    ids=range(16),
)
def test_every_spelling_of_the_sample_gives_the_same_problem(text):
    problem = read_mps(text, "sample")
    assert facts(problem) == EXPECTED
    assert (problem.variables, problem.warnings) == (("x", "y", "z", "w"), ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_gzipped_file_from_windows_is_read(tmp_path, encoding):
    text = SAMPLE.replace("cost", "coût").replace("\n", "\r\n")
    (tmp_path / "S.QPS.GZ").write_bytes(gzip.compress(text.encode(encoding)))
    problem = read_problem(tmp_path / "S.QPS.GZ")
    assert (problem.name, facts(problem)) == ("S", EXPECTED)


def test_names_in_the_fixed_format_may_hold_spaces():
    lines = ["NAME", "ROWS", " N  MY COST", " G  ROW 1", "COLUMNS"]
    lines += [
        f"    {'X 1':10}{'MY COST':10}{3:12}   {'ROW 1':10}{2:12}",
        "RHS",
        f"{'':14}{'ROW 1':10}{5:12}",
        "ENDATA",
    ]
    p = read_mps("\n".join(lines), "fixed")
    assert (p.variables, p.c[0], p.A[0, 0], p.b[0]) == (("X 1",), 3, 2, 5)


def test_a_dollar_in_the_fixed_format_opens_a_comment_unless_it_is_in_a_name():
    lines = ["NAME", "ROWS", f" N  {'IN $':10}$ the cost", " G  $ROW", "COLUMNS"]
    lines += [
        f"    {'X $1':10}{'IN $':10}{3:12}   {'$ROW':10}{2:12}",
        f"    {'$Y':10}{'$ROW':10}{1:12}   $ IN $ 7",
        f"    {'Z':10}$ an empty column",
        "ENDATA",
    ]
    p = read_mps("\n".join(lines), "fixed")
    assert (p.variables, p.c.tolist(), p.A.toarray().tolist()) == (
        ("X $1", "$Y", "Z"),
        [3, 0, 0],
        [[2, 1, 0]],
    )


def test_a_misspelt_name_with_a_dollar_is_not_dropped_as_a_comment():
    with pytest.raises(InputError, match=r"did you mean '\$less'"):
        read_mps(SAMPLE.replace("less", "$less").replace("1 $less 1", "1 $les 1"), "bad")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" x more 2", " x mroe 2", "line 12: the row 'mroe' was not declared; did you mean 'more'"),
        (" x more 2", " x less 2", "two entries in the row 'less'"),
        (" x more 2", " x more 2,5", "decimal sign is a point"),
        (" x more 2", " x more nan", "not a number"),
        (" x more 2", " x more 1_0", "not a number"),
        (" x more 2", " x more 1e999", "A has the value inf"),
        (" x more 2", " x more", "a line of COLUMNS"),
        (" x more 2", " M 'MARKER' 'INTORG'", "integer variables"),
        (" FR bnd z", " BV bnd z", "integer variables"),
        (" FR bnd z", " UP bnd 4", "the column 'bnd' was not declared"),
        (" x y 1", " x v 1", "the column 'v' was not declared"),
        ("ENDATA\n", "ENDATA\nNAME again\nROWS\nENDATA\n", "a second part may hold Q, but not ROWS"),
        ("ENDATA\n", "ENDATA\n x x 1\n", "more after ENDATA"),
        (" E down", " E up", "declared twice"),
        (" rhs down 3", " rhs up 3", "two values for the row 'up'"),
        (" x y 1", " x y 1\n y x 1", "given twice"),
        ("QUADOBJ", "QMATRIX", "not symmetric"),
        ("QUADOBJ", "QCMATRIX less", "quadratic constraints"),
        ("QUADOBJ", "QSECTION less", "quadratic constraints"),
        ("RANGES", "RANGE", "did you mean 'RANGES'"),
        (" MAX", " BEST", "MIN or MAX"),
        (" MAX", " MIN", "not positive semidefinite"),
        ("ENDATA\n", "", "cut off"),
        ("ENDATA\n", "ENDATA\nQMATRIX\n", "more after ENDATA"),
    ],
)
def test_what_would_be_misread_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        read_mps(SAMPLE.replace(old, new), "bad")


@pytest.mark.parametrize(
    ("old", "new", "warning", "part", "value"),
    [
        (" UP bnd x 4", " UP bnd x -4", "negative upper bound", 5, [-oo, -oo, -oo, 2]),
        (" UP bnd x 4", " UP bnd x 4\n UP bnd x 5", "two upper bounds", 6, [5, oo, oo, 2]),
        (" rhs down 3", " rhs down 3\n other down 9", "several sets", 4, [4, 4, 6, 3]),
        (" FR bnd z", " FR bnd z\n LO bnd v 3", "'v' is first named in BOUNDS", 5, [0, -oo, -oo, 2, 3]),
        (" E down", " E down\n N spare", "several rows of type N", 2, [1, -2.5, 0, 0]),
        ("NAME sample\nOBJSENSE\n MAX", "*SENSE:Maximize\nNAME", "SENSE:Maximize", 8, True),
    ],
)
def test_where_readers_differ_the_choice_is_a_warning(old, new, warning, part, value):
    problem = read_mps(SAMPLE.replace(old, new), "odd")
    assert warning in problem.warnings[0]
    assert facts(problem)[part] == value


def test_a_mangled_file_gives_a_problem_or_our_own_error():
    rng, outcomes = random.Random(0), set()
    for _ in range(400):
        words = SAMPLE.replace("\n", " \n").split(" ")
        for _ in range(rng.randint(1, 2)):
            words[rng.randrange(len(words))] = rng.choice([*words, "", "\n", "inf", "-1e400", "\x0c"])
        try:
            outcomes.add(read_mps(" ".join(words), "mangled").kind)
        except InputError:
            outcomes.add("refused")
    assert {"qp", "refused"} <= outcomes


def test_the_netlib_files_are_read_as_highs_reads_them(public_data):
    for path in sorted((public_data / "netlib").glob("*.mps")):
        highs, p = highspy.Highs(), read_problem(path)
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(path))
        lp = highs.getLp()
        A = sparse.csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), p.A.shape)
        assert abs(A - p.A).max() == 0, path
        theirs = (lp.col_cost_, lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_, lp.offset_)
        assert all(map(np.array_equal, theirs, (p.c, p.b, p.b_upper, p.lower, p.upper, p.constant))), path
