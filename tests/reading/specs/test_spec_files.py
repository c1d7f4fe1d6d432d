import pytest
import sympy as sp

from kernelcheck.reading import read_expression, read_kernel, read_spec
from kernelcheck.support.errors import InputError

SPEC = """\
psi = "(t² - 1)/2 + (t^(1-q) - 1)/(q-1)"
where = ["q > 1"]

[[claims]]
label = "Lemme é"
statement = "psi''(t) > q/t^3"
where = ["0 < t < 1"]
"""


@pytest.fixture
def written(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "mine.toml"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def test_a_spec_gives_its_kernel_and_its_claims_with_the_values_put_in(written):
    spec = read_spec(str(written(SPEC)), ["q = 2"])
    (claim,) = spec.claims
    assert (spec.kernel.name, spec.kernel.psi) == ("mine", read_expression("t^2/2 + 1/t - 3/2"))
    assert (claim.label, str(claim.relations)) == ("Lemme é", "(d2psi(t) > 2/t**3,)")
    assert str(claim.where) == "(0 < t, t < 1)"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encoding_line_ends_and_the_case_of_keys_do_not_change_a_spec(written, encoding):
    clean = read_spec(written(SPEC))
    changed = SPEC.replace("\n", "\r\n").replace("psi =", "PSI =").replace("claims", "Claims")
    assert read_spec(written(changed, encoding)) == clean


@pytest.mark.parametrize("quoted", ['"{}"', "'{}'", '"""\n{}"""'])
@pytest.mark.parametrize("backslash", ["\\", "\\\\"])
def test_latex_backslashes_in_a_string_are_read_as_latex(written, quoted, backslash):
    psi = r"\frac{\beta}{t} + \tan t \times \nu + \rho".replace("\\", "\\" if "'" in quoted else backslash)
    path = written(f'psi = {quoted.format(psi)}\nwhere = "beta, nu, rho > 0"')
    assert read_kernel(path).psi == read_expression("beta/t + tan(t)*nu + rho")


def test_toml_escapes_keep_their_meaning(written):
    assert read_kernel(written(r'psi = "t\u00b2 -\nlog(t)\t+ 1"')).psi == read_expression("t^2 - log(t) + 1")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", '"psi" is missing'),
        (SPEC.replace("where", "wehre", 1), 'unknown key "wehre"; did you mean "where"'),
        (SPEC.replace("statement", "statment"), 'claim 1: unknown key "statment"; did you mean "statement"'),
        (SPEC.replace("[[claims]]", "[claims]"), "double brackets"),
        ("version = 2\nnew = 1\n" + SPEC, "format version 2"),
        ('PSI = "t"\n' + SPEC, "twice"),
        ("psi = true", "must be text"),
        ('psi = "t"\nwhere = [1]', "list of texts"),
        ("psi = t^2", "in quotes"),
        ("psi = “t^2”", "straight quotes"),
        (SPEC.replace("\"psi''(t) > q/t^3\"", "'psi'(t) > 0'"), "A prime ends"),
        (SPEC.replace("q/t^3", "q/2t"), "mine.toml, Lemme é: q/2t is ambiguous"),
        (SPEC + '[bound]\ntotal = "n*k"', "k is neither a parameter"),
        ('recommended = "r = 2"\n' + SPEC, "not a value for a parameter"),
        (SPEC + '[define]\nt = "2"', "cannot be given a definition"),
        ("psi = " + "[" * 5000, "size limit"),
        ("psi = " + "9" * 5000, "size limit"),
        ("a." * 50_000 + "a = 1", "past the limit"),
        ("#" * 300_000, "size limit"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_spec_is_refused_for_its_cause(written, text, cause):
    with pytest.raises(InputError, match=cause):
        read_spec(written(text))


def test_a_label_cannot_carry_terminal_control_characters(written):
    assert read_spec(written(SPEC.replace("Lemme é", r"a\u001b[2J"))).claims[0].label == "a?[2J"


def test_definitions_stand_for_their_formulas_everywhere(written):
    text = 'psi = "t^r"\nwhere = "p > 0"\n[define]\nr = "p + 1"\n[bound]\ntotal = "r log(n/ε)"'
    spec = read_spec(written(text), ["p = 2"])
    assert (spec.kernel.psi, str(spec.bound.total)) == (sp.Symbol("t") ** 3, "3*log(n/eps)")


def test_a_missing_file_suggests_the_nearest(written):
    with pytest.raises(InputError, match=r"did you mean .*mine\.toml"):
        read_kernel(str(written(SPEC).with_name("mien.toml")))


def test_a_bare_formula_is_a_spec_without_claims():
    spec = read_spec("t^2 - log(t)")
    assert (spec.claims, spec.bound, spec.recommended_values(10)) == ((), None, {})
