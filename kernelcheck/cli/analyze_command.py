"""The command ``analyze``."""

from typing import Annotated

from kernelcheck.cli.finish import Exit, end_with, exit_for, proving
from kernelcheck.cli.options import (
    DEFAULT_TIMEOUT,
    AsJson,
    Eps,
    KernelArgument,
    Tau,
    Theta,
    Timeout,
    Where,
    number_option,
    read_numbers,
)


def analyze(
    kernel: KernelArgument,
    where: Where = None,
    n: Annotated[str, number_option("n", "The size of the problem for the bound and the run.")] = "20",
    theta: Theta = "0.5",
    tau: Tau = "n",
    eps: Eps = "1e-6",
    timeout: Timeout = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Take a kernel from its formula to a confirmation run.

    \b
    Example:
      kernelcheck analyze "(t^2-1)/2 + (t^(1-q)-1)/(q-1)" --where "q > 1"
    """
    from kernelcheck.reading import read_spec

    spec, numbers = read_spec(kernel, where or ()), read_numbers(n=n, theta=theta, tau=tau, eps=eps)

    from kernelcheck.output.views.analysis_view import AnalysisView
    from kernelcheck.studies import analysis

    with proving(timeout):
        result = analysis.analyze(spec, **numbers, timeout=timeout)
    status = exit_for(result.check.verdict)
    if status is Exit.PROVED and not (result.run and result.run.monitor.status == "confirmed"):
        status = Exit.UNDECIDED
    end_with(AnalysisView(result), as_json, status)


COMMANDS = {"analyze": analyze}
