"""The commands ``growth`` and ``bound``."""

from typing import Annotated

import typer

from kernelcheck.cli.finish import Exit, finish
from kernelcheck.cli.options import DEFAULT_TIMEOUT, AsJson, KernelArgument, Timeout, Where
from kernelcheck.errors import InputError

_EXITS = {"proved": Exit.PROVED, "refuted": Exit.REFUTED, "undecided": Exit.UNDECIDED}


def _number(name: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(f"--{name}", metavar="VALUE", help=text)


def growth(
    kernel: KernelArgument, where: Where = None, timeout: Timeout = DEFAULT_TIMEOUT, as_json: AsJson = False
) -> None:
    """Derive and prove the growth lemmas, and decide self-regularity.

    \b
    Example:
      kernelcheck growth "t^2 - t + (t^(-p-1) - 1)/(p + 1)" --where "p > 0"
    """
    from kernelcheck.output.bounds_growth import growth_json, growth_text
    from kernelcheck.reading import read_kernel
    from kernelcheck.theory.growth import growth

    result = growth(read_kernel(kernel, where or ()), timeout=timeout)
    finish(_EXITS[result.status], as_json, lambda: growth_json(result), lambda: growth_text(result))


def bound(
    kernel: KernelArgument,
    where: Where = None,
    n: Annotated[str, _number("n", "The number of complementary pairs.")] = "1000",
    theta: Annotated[str, _number("theta", "The update, in (0, 1). May be a formula in n.")] = "0.5",
    tau: Annotated[str, _number("tau", "The threshold on Psi. May be a formula in n.")] = "n",
    eps: Annotated[str, _number("eps", "The accuracy: stop when n*mu < eps.")] = "1e-8",
    kappa: Annotated[str, _number("kappa", "The handicap of a P*(kappa) problem.")] = "0",
    steps: Annotated[bool, typer.Option("--steps", help="Show the derivation of the formula.")] = False,
    timeout: Timeout = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Bound the iterations: the number, the formula, the order and the best parameter.

    \b
    Example:
      kernelcheck bound polynomial-barrier --where "p = 1" --n 1000 --theta 0.5 --tau n --eps 1e-8
    """
    from kernelcheck.output.bounds import bound_json, bound_text
    from kernelcheck.reading import read_expression, read_spec
    from kernelcheck.theory.bound import bound
    from kernelcheck.theory.complexity.setting import read_size

    setting = {}
    for name, text in {"n": n, "theta": theta, "tau": tau, "eps": eps, "kappa": kappa}.items():
        try:
            setting[name] = read_expression(text, () if name == "n" else ("n",))
        except InputError as error:
            raise InputError(f"--{name}: {error}") from None
    spec = read_spec(kernel, where or ())
    paper = spec.for_size(read_size(setting["n"])).bound
    result = bound(spec.kernel, **setting, paper=paper.total if paper else None, timeout=timeout)
    finish(_EXITS[result.status], as_json, lambda: bound_json(result), lambda: bound_text(result, steps))


COMMANDS = {"growth": growth, "bound": bound}
