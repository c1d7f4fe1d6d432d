"""The commands ``growth`` and ``bound``."""

from typing import Annotated

import typer

from kernelcheck.cli.finish import end_with, exit_for, proving
from kernelcheck.cli.options import (
    DEFAULT_TIMEOUT,
    AsJson,
    Eps,
    KernelArgument,
    Size,
    Tau,
    Theta,
    Timeout,
    Where,
    number_option,
    read_numbers,
    read_size,
)
from kernelcheck.support.errors import InputError


def growth(
    kernel: KernelArgument,
    where: Where = None,
    n: Size = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Prove the growth lemmas, and decide self-regularity.

    \b
    Example:
      kernelcheck growth "t^2 - t + (t^(-p-1) - 1)/(p + 1)" --where "p > 0"
    """
    from kernelcheck.reading import read_kernel

    read, size = read_kernel(kernel, where or ()), read_size(n)

    from kernelcheck.output.views.growth_view import GrowthView
    from kernelcheck.theory.growth.growth_lemmas import growth

    with proving(timeout):
        result = growth(read.for_size(size) if size else read, timeout=timeout)
    end_with(GrowthView(result), as_json, exit_for(result.status))


def bound(
    kernel: KernelArgument,
    where: Where = None,
    n: Annotated[str, number_option("n", "The number of complementary pairs.")] = "1000",
    theta: Theta = "0.5",
    tau: Tau = "n",
    eps: Eps = "1e-8",
    kappa: Annotated[str, number_option("kappa", "The handicap of a P*(kappa) problem.")] = "0",
    steps: Annotated[bool, typer.Option("--steps", help="Show the derivation of the formula.")] = False,
    any_tau: Annotated[
        bool, typer.Option("--any-tau", help="Allow tau < 1, for which there is a number but no formula.")
    ] = False,
    timeout: Timeout = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Bound the iterations: number, formula, order, best parameter.

    \b
    Example:
      kernelcheck bound polynomial-barrier --where "p = 1" --n 1000 --theta 0.5 --tau n --eps 1e-8
    """
    from kernelcheck.reading import read_spec

    spec = read_spec(kernel, where or ())
    setting = read_numbers(n=n, theta=theta, tau=tau, eps=eps, kappa=kappa)

    from kernelcheck.output.views.bound_view import BoundView
    from kernelcheck.theory.bounds.closed_form import unfit
    from kernelcheck.theory.bounds.iteration_bound import bound
    from kernelcheck.theory.growth.setting import read_setting

    checked = read_setting(*setting.values())
    if checked.tau < 1 and not any_tau:
        raise InputError(f"{unfit(checked)}; with --any-tau you get the numeric bound alone")
    with proving(timeout):
        result = bound(spec, **setting, timeout=timeout)
    end_with(BoundView(result, steps), as_json, exit_for(result.status))


COMMANDS = {"growth": growth, "bound": bound}
