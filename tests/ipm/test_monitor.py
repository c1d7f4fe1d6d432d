import pytest

from kernelcheck import LCP, LO, bound, read_kernel, read_problem, solve
from kernelcheck.ipm import settings
from kernelcheck.ipm.solver import confirm

KERNEL = read_kernel("polynomial-barrier", ["p = 1"])
QUICK = {"theta": 0.5, "eps": 1e-2, "step": "default"}


def test_the_confirmation_run_stays_below_the_bound_for_its_own_setting():
    kernel = read_kernel("power-barrier")
    values = {kernel.parameters[0]: 3}
    run = confirm(kernel, at=values, n=6, eps=1e-3)
    assert run.monitor.status == "confirmed"
    assert set(run.monitor.margins) == {"update", "proximity", "decrease", "inner", "outer", "total"}
    assert run.monitor.margins["decrease"].checked == run.inner_iterations
    assert 0 < run.inner_iterations < run.bound == bound(kernel, at=values, n=6, theta=0.5, eps=1e-3).total
    assert run.psi0 == pytest.approx(run.monitor.bound.psi0)


@pytest.mark.parametrize("problem", ["bounibane-1", "handicap-4", "triangular-lcp-4"])
def test_the_theory_holds_in_the_self_dual_embedding_and_with_a_handicap(problem):
    assert solve(problem, KERNEL, **QUICK).monitor.status == "confirmed"


def test_the_theory_holds_in_the_embedding_of_a_problem_with_bounds_and_free_variables():
    problem = LO(
        [[1, 1, 1], [1, -1, 0]], [1, -1], [1, 2, -1], b_upper=[1, 2], lower=[-9, 0, -float("inf")], upper=4
    )
    run = solve(problem, KERNEL, theta=0.5, step="default")
    assert (run.status, run.monitor.status) == ("optimal", "confirmed")


@pytest.mark.parametrize(
    ("name", "has_start"), [("centred-sdo-4", True), ("centred-soco-4", True), ("centred-sdo-3", False)]
)
def test_the_theory_holds_over_curved_cones_with_their_rank_for_n(name, has_start):
    problem = read_problem(name)
    problem.start = problem.start if has_start else None
    run = solve(problem, KERNEL, **QUICK)
    assert (run.monitor.status, len(run.monitor.margins), run.n) == ("confirmed", 6, 4)
    assert (run.history.Psi[0], run.history.gap[0]) == pytest.approx((0, 4), abs=1e-12)


@pytest.mark.parametrize("name", ["centred-sdo-4", "centred-soco-4"])
def test_a_step_that_leaves_a_curved_cone_stalls_and_fails_the_decrease(name):
    run = solve(name, KERNEL, step="10")
    assert run.status == "stalled" and "leaves the cone" in run.reason
    assert not run.monitor.margins["decrease"].holds


def test_a_tie_of_n_mu_with_eps_is_no_violation():
    assert solve("centred-10", KERNEL, theta=0.9, eps=1e-2, step="default").monitor.status == "confirmed"


def test_a_wrong_step_formula_is_caught():
    method = {"theta": 0.5, "tau": 1, "eps": 1e-2}
    right = solve("centred-6", KERNEL, step="1/(2 + 3*(4*delta + 2)^(4/3))", **method).monitor
    assert all(margin.holds for margin in right.margins.values())
    wrong = solve("centred-6", KERNEL, step="1/(3/2 + 3*(4*delta + 2)^(-4/3))", **method).monitor
    assert not wrong.margins["decrease"].holds and not wrong.margins["step"].holds
    assert wrong.status == "not-applicable"


def test_a_step_that_leaves_the_orthant_stalls_and_fails_the_decrease():
    run = solve("pairs-5", KERNEL, step="10")
    assert run.status == "stalled" and "leaves the positive orthant" in run.reason
    assert not run.monitor.margins["decrease"].holds


@pytest.mark.parametrize(("factor", "broken"), [(0.1, "inner"), (500, "decrease")])
def test_a_fault_in_the_default_step_is_a_violation(monkeypatch, factor, broken):
    true_rule = settings.default_step

    def faulty(forms, kappa):
        rule = true_rule(forms, kappa)
        return lambda line, delta: min(factor * rule(line, delta), 0.9 * line.boundary, 0.6)

    monkeypatch.setattr(settings, "default_step", faulty)
    monitor = solve("centred-4", KERNEL, theta=0.5, tau=1, eps=0.5, step="default").monitor
    assert monitor.status == "violated"
    assert not monitor.margins[broken].holds


def understated(kappa):
    problem = read_problem("handicap-4-2")
    return LCP(problem.M, problem.q, kappa=kappa, start={"x": [1, 1, 1, 1]})


@pytest.mark.parametrize(
    ("problem", "changes", "hypothesis"),
    [
        ("boudjellal-1", {}, "start: the given start is not feasible"),
        ("triangular-hlcp-3", {}, "start: Ψ = "),
        (LCP([[1]], [-1]), {}, "start: none was given"),
        ("centred-4", {"step": "line-search"}, "step rule"),
        (understated(0), {}, "κ: the problem is not monotone"),
        (understated(0.01), {}, "κ: a direction of this run needs"),
        ("centred-4", {"max_iterations": 3}, "run: the loop did not reach its end"),
        ("centred-4", {"eps": 5}, "run: no step was needed"),
    ],
)
def test_an_unmet_hypothesis_is_named_and_nothing_is_confirmed(problem, changes, hypothesis):
    run = solve(problem, KERNEL, **QUICK | changes)
    assert (run.monitor.status, run.bound) == ("not-applicable", None)
    assert any(unmet.startswith(hypothesis) for unmet in run.monitor.unmet)


def test_a_kernel_that_fails_a_needed_condition_confirms_nothing():
    monitor = solve("centred-4", "(t^3 - 1)/3 - log(t)", **QUICK).monitor
    assert monitor.status == "not-applicable"
    assert monitor.unmet[0].startswith("kernel:")
