"""The command line: the list of commands, and the one place where errors become messages."""

import atexit
import errno
import gc
import inspect
import io
import re
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from kernelcheck import __version__
from kernelcheck.cli.finish import Exit
from kernelcheck.output.ascii_fallback import SPELL_OUT
from kernelcheck.support.errors import InputError
from kernelcheck.support.files import inputs_kept

_MODULES = (
    "analyze_command",
    "proof_commands",
    "bound_commands",
    "rank_command",
    "solving",
    "report_command",
    "export_command",
    "plot_command",
    "list_command",
)
COMMANDS = {
    name: command
    for module in _MODULES
    for name, command in import_module(f"kernelcheck.cli.{module}").COMMANDS.items()
}


class FormulaCommand(TyperCommand):
    """A command whose arguments may start with a minus sign, as "-log(t) + (t^2-1)/2" does."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # No option has a bracket, a sign or a power in its name. After a blank, it is not taken for one.
        is_formula = re.compile(r"-(?!-|w)[^=]*[-+*/^(\\' ]").match
        ctx.allow_extra_args = True
        extra = super().parse_args(ctx, [f" {arg}" if is_formula(arg) else arg for arg in args])
        if extra:
            kernel = "the kernel follows --kernel, " if self.name == "solve" else ""
            ctx.fail(
                f"Too many arguments: {' '.join(extra)}\n"
                f"Note that {kernel}a formula needs quotes, and a range follows --where."
            )
        return extra


def _examples() -> str:
    """The first example of each command."""
    firsts = (
        inspect.cleandoc(command.__doc__).partition("Example")[2].splitlines()[1]
        for command in COMMANDS.values()
    )
    return "\b\nExamples:\n" + "\n".join(firsts)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"kernelcheck {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Prove, bound and confirm kernel functions for primal-dual interior-point methods.

    Exit status: 0 proved or solved; 1 refuted, infeasible or unbounded; 2 bad input; 3 undecided or not converged.
    """


def program(names: Iterable[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        no_args_is_help=True,
        epilog=_examples(),
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    for name in names:
        app.command(name, cls=FormulaCommand)(COMMANDS[name])
    return app


app = program()


def main() -> None:
    # SymPy's import makes over 100,000 lasting objects. Searching them for cycles, again and again and
    # once more at exit, would take a quarter of a short command's time.
    gc.set_threshold(300_000)
    atexit.register(gc.freeze)
    named = [word for word in sys.argv[1:2] if word in COMMANDS]  # The others' options need not be built.
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()  # None if closed.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    try:
        with inputs_kept():
            (program(named) if named else app)(prog_name="kernelcheck")
    except InputError as error:
        sys.stderr.write(f"error: {error}\n")
        sys.exit(Exit.BAD_INPUT)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        sys.stderr.write(f"error: cannot write the output: {error.strerror}\n")
        sys.stdout = io.StringIO()  # Or Python would try again at exit.
        sys.exit(Exit.BAD_INPUT)
