"""Arguments and options that several commands share."""

from typing import Annotated, Any

import typer

from kernelcheck.support.errors import InputError

KernelArgument = Annotated[
    str, typer.Argument(metavar="KERNEL", help="A catalogue name, a spec file, or a formula in t.")
]
Where = Annotated[
    list[str] | None,
    typer.Option("--where", "-w", metavar="RANGE", help='A range ("q > 1") or a value ("q = 2"). Repeats.'),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Timeout = Annotated[
    float, typer.Option(metavar="SECONDS", help="Stop proving after this long; what is left is undecided.")
]

DEFAULT_TIMEOUT = 60.0


def number_option(name: str, text: str) -> Any:
    return typer.Option(f"--{name}", *(["-n"] if name == "n" else []), metavar="VALUE", help=text)


Size = Annotated[str | None, number_option("n", "The size, for a value that mentions n.")]
Theta = Annotated[str, number_option("theta", "The update, in (0, 1). May be a formula in n.")]
Tau = Annotated[str, number_option("tau", "The threshold on Psi. May be a formula in n.")]
Eps = Annotated[str, number_option("eps", "The accuracy: stop when n*mu < eps.")]


def read_numbers(**texts: str) -> dict[str, Any]:
    """Read the options that are numbers or formulas in n."""
    from kernelcheck.reading import read_expression

    numbers = {}
    for name, text in texts.items():
        try:
            numbers[name] = read_expression(text, () if name == "n" else ("n",))
        except InputError as error:
            raise InputError(f"--{name}: {error}") from None
    return numbers


def read_size(text: str | None) -> int | None:
    """The value of an optional --n."""
    if text is None:
        return None
    from kernelcheck.theory.growth import setting

    return setting.read_size(read_numbers(n=text)["n"])
