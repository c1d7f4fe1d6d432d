import os

import joblib
import pytest

from kernelcheck import LO, InputError, compare, read_kernel, solve

POWER = read_kernel("power-barrier", ["q = 2"])


def test_each_cell_is_the_run_that_solve_makes():
    result = compare(
        ["pairs-5", "boudjellal-1"], ["logarithmic", POWER], theta=[0.5, "9/10"], eps=1e-6, jobs=1
    )
    assert list(result.kernels) == ["logarithmic", "power-barrier (q = 2)"]
    assert len(result.rows) == 4
    for cell in result.cells:
        run = solve(cell.problem, result.kernels[cell.kernel], theta=cell.theta, eps=1e-6)
        assert (cell.status, cell.inner_iterations) == (run.status, run.inner_iterations)


def test_a_failed_cell_leaves_the_others():
    kernel = read_kernel("power-barrier", ["q = log(n)/2"])  # Out of its range for small n.
    small, large = compare(["pairs-2", "pairs-50"], {"mine": kernel}, jobs=1).cells
    assert (small.status, large.status) == ("failed", "optimal")
    assert "q" in small.notes[0]


def test_ctrl_c_keeps_the_finished_cells():
    seen = []

    def interrupt_after_two(cell, total):
        seen.append(total)
        if len(seen) == 2:
            raise KeyboardInterrupt

    result = compare([f"pairs-{m}" for m in range(1, 6)], POWER, jobs=1, progress=interrupt_after_two)
    assert result.interrupted and seen == [5, 5]
    assert [cell.status for cell in result.cells] == ["optimal"] * 2 + ["not-run"] * 3


def test_a_worker_that_dies_costs_only_its_own_cell():
    fatal = type("Fatal", (LO,), {"crossed_bounds": lambda self: os._exit(1)})([[1]], [1], [1])
    result = compare([fatal, "pairs-2"], POWER, jobs=2)
    assert [cell.status for cell in result.cells] == ["failed", "optimal"]


@pytest.mark.filterwarnings("ignore:.*use of fork")
@pytest.mark.parametrize("backend", ["threading", "multiprocessing", "sequential"])
def test_each_backend_gives_the_same_cells(backend):
    arguments = ["pairs-3", "centred-sdo-3", "centred-soco-4"], [POWER, "logarithmic"]
    with joblib.parallel_config(backend=backend):
        result = compare(*arguments, theta="0.5,0.9", jobs=2)
    expected = compare(*arguments, theta=[0.5, 0.9], jobs=1)
    assert {cell.status for cell in result.cells} == {"optimal"}
    assert [cell.inner_iterations for cell in result.cells] == [
        cell.inner_iterations for cell in expected.cells
    ]
    assert "τ = n (1 over curved cones)" in str(result)


def test_joblibs_dask_backend_takes_the_work_to_a_cluster():
    distributed = pytest.importorskip("distributed")
    local = {"n_workers": 1, "threads_per_worker": 2, "processes": False, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", protocol="tcp://", **local) as cluster,
        distributed.Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        result = compare(["pairs-2", "pairs-3"], POWER)
        executed = sum(worker.state.executed_count for worker in cluster.workers.values())
    assert [round(cell.objective) for cell in result.cells] == [-4, -6]
    assert executed >= 2


def test_the_ratios_count_an_undecided_run_as_infinite():
    method = {"step": "default", "theta": 0.5, "eps": 1e-3}
    limit = solve("pairs-5", POWER, **method).inner_iterations
    result = compare("pairs-5", ["logarithmic", POWER, POWER], max_iterations=limit, jobs=1, **method)
    assert result.ratios() == {
        "logarithmic": [float("inf")],
        "power-barrier (q = 2)": [1],
        "power-barrier (q = 2) #2": [1],
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"problems": []}, "at least one problem"),
        ({"theta": [0.5, 2]}, "between 0 and 1"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_bad_input_is_refused_before_any_run(arguments, message):
    with pytest.raises(InputError, match=message):
        compare(**{"problems": "pairs-2", "kernels": POWER} | arguments)
