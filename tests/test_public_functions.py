"""Every public function takes what its command takes."""

import inspect
from pathlib import Path

import pytest
import sympy as sp
from matplotlib.figure import Figure

import kernelcheck
from kernelcheck import InputError

t = sp.Symbol("t")
LOGARITHMIC = (t**2 - 1) / 2 - sp.log(t)
#: For each function that takes a kernel: a cheap call, which returns something that depends on the kernel.
CALLS = {
    "analyze": lambda k, **more: kernelcheck.analyze(k, n=2, eps=1, **more).bound.total,
    "audit": lambda k: kernelcheck.audit(k).check.kernel.psi,
    "bound": lambda k, **more: kernelcheck.bound(k, n=2, **more).total,
    "check": lambda k: kernelcheck.check(k).kernel.psi,
    "compare": lambda k, **more: (
        kernelcheck.compare("pairs-2", [k], jobs=1, **more).cells[0].inner_iterations
    ),
    "export": lambda k: bool(kernelcheck.export(k, "a.v")) and Path("a.v").read_text().count("Theorem"),
    "growth": lambda k: kernelcheck.growth(k).kernel.psi,
    "plot": lambda k, **more: (
        kernelcheck.plot("run", k, ax=Figure().add_subplot(), problem="centred-2", **more).dataLim.y1
    ),
    "prove": lambda k: kernelcheck.prove(k, "psi(t) >= 0").kernel.psi,
    "rank": lambda k, **more: kernelcheck.rank([k], n=2, alone=True, jobs=1, **more).rows[0].total,
    "report": lambda k, **more: (
        kernelcheck.report(k, "a.tex", figures=False, timeout=1e-9, **more).check.kernel.psi
    ),
    "solve": lambda k, **more: kernelcheck.solve("pairs-2", k, **more).inner_iterations,
}
CALLS = {name: call for name, call in CALLS.items() if name in kernelcheck.__all__}


def arguments(name):
    item = getattr(kernelcheck, name)
    return set(inspect.signature(item).parameters) if inspect.isfunction(item) else set()


def forms(formula, where=()):
    """One kernel as a file's name, a path, a spec, text and a Kernel."""
    Path("mine.toml").write_text(f'psi = "{formula}"\nwhere = {list(where)}')
    spec = kernelcheck.read_spec("mine.toml")
    return ["mine.toml", Path("mine.toml"), spec, "; ".join([str(formula), *where]), spec.kernel]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_function_that_takes_a_kernel_is_tried():
    takers = {name for name in kernelcheck.__all__ if arguments(name) & {"kernel", "kernels", "spec"}}
    assert takers - set(CALLS) <= {"region", "cvxpy_solver"}


@pytest.mark.parametrize("name", CALLS)
def test_a_name_a_path_a_spec_and_a_formula_give_the_same_result(name):
    results = [CALLS[name](kernel) for kernel in ("logarithmic", LOGARITHMIC, *forms(LOGARITHMIC))]
    assert results[0] and results == results[:1] * len(results)


def test_region_takes_them_too_and_finds_the_only_parameter():
    for kernel in ("power-barrier", *forms("(t^2-1)/2 + (t^(1-q)-1)/(q-1)", ["q > 1"])):
        assert [(str(p.span), p.status) for p in kernelcheck.region(kernel).intervals] == [
            ("q > 1", "proved")
        ]


@pytest.mark.parametrize("name", CALLS)
def test_what_is_no_kernel_is_refused_under_the_arguments_name(name):
    with pytest.raises(InputError, match=r"\b(kernels?|spec) must be .* not int"):
        CALLS[name](3)


@pytest.mark.parametrize("name", [name for name in CALLS if "tau" in arguments(name)])
def test_the_setting_may_be_text_and_an_error_names_its_argument(name):
    assert CALLS[name]("logarithmic", tau="n", theta="1/2") == CALLS[name](
        "logarithmic", tau=sp.Symbol("n"), theta=0.5
    )
    with pytest.raises(InputError, match=r"^tau\b"):
        CALLS[name]("logarithmic", tau="n +")


def test_a_result_is_true_only_if_it_is_eligible_proved_or_valid():
    assert kernelcheck.check("logarithmic") and not kernelcheck.check("(t - 1)^2")
    assert kernelcheck.audit("logarithmic") and not kernelcheck.audit("(t - 1)^2")
    proved = kernelcheck.prove("logarithmic", "psi(t) >= 0")
    assert proved and not kernelcheck.prove("logarithmic", "psi(t) <= 0")
    kernelcheck.save_certificate(proved, path := Path("proof.json"))
    assert kernelcheck.verify(path)
    path.write_text(path.read_text().replace(">=", "<"))
    assert not kernelcheck.verify(path)


def test_a_value_written_with_two_equals_signs_gets_advice():
    q = sp.Symbol("q")
    with pytest.raises(InputError, match="Eq"):
        kernelcheck.Kernel(q * LOGARITHMIC, where=[q == 2])
