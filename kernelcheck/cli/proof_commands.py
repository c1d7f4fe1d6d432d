"""The commands that prove: check, verify, prove, audit and region.

Each reads its input before it imports the rest, so that bad input is refused at once.
"""

from pathlib import Path
from typing import Annotated

import typer

from kernelcheck.cli.finish import Exit, end_with, exit_for, proving, show, working
from kernelcheck.cli.options import DEFAULT_TIMEOUT, AsJson, KernelArgument, Size, Timeout, Where, read_size
from kernelcheck.support.errors import InputError

Certificate = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Save the proofs and witnesses, for verify to replay.")
]


def check(
    kernel: KernelArgument,
    where: Where = None,
    certificate: Certificate = None,
    n: Size = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Prove or refute each eligibility condition.

    \b
    Example:
      kernelcheck check "(t^2-1)/2 + (t^(1-q)-1)/(q-1)" --where "q > 1"
    """
    from kernelcheck.reading import read_kernel

    read, size = read_kernel(kernel, where or ()), read_size(n)

    from kernelcheck.output.views.check_view import CheckView
    from kernelcheck.support.files import check_writable
    from kernelcheck.theory.certificates.writing import save_certificate
    from kernelcheck.theory.eligibility import checking as eligibility

    if certificate:
        check_writable(certificate)
    with proving(timeout):
        result = eligibility.check(read.for_size(size) if size else read, timeout)
    if certificate:
        save_certificate(result, certificate)
    end_with(CheckView(result), as_json, exit_for(result.verdict))


def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A certificate from check, prove or report.")],
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Reject a replay that takes longer.")
    ] = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Replay a certificate without searching.

    \b
    Example:
      kernelcheck verify proof.json
    """
    from kernelcheck.output.views.claim_views import VerificationView
    from kernelcheck.theory.certificates import replay as certificate

    try:
        with working("Replaying"):
            result = certificate.verify(file, timeout)
    except InputError as error:
        if as_json:
            show(VerificationView(certificate.Verification(None, str(error))), as_json)
        raise
    end_with(VerificationView(result), as_json, Exit.PROVED if result.valid else Exit.REFUTED)


def prove(
    kernel: KernelArgument,
    claim: Annotated[
        str, typer.Argument(metavar="CLAIM", help="In psi, psi', psi'', psi''', rho and varrho.")
    ],
    where: Where = None,
    certificate: Certificate = None,
    n: Size = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Prove or refute an inequality or an identity.

    \b
    Example:
      kernelcheck prove polynomial-barrier "varrho(s) <= 1 + sqrt(s)" --where "s >= 0"
    """
    from kernelcheck.reading import read_kernel_and_claim

    size = read_size(n)
    read, stated = read_kernel_and_claim(kernel, claim, [*(where or ()), *([f"n = {size}"] if size else ())])

    from kernelcheck.output.views.claim_views import ClaimView
    from kernelcheck.support.files import check_writable
    from kernelcheck.theory.certificates.writing import save_certificate
    from kernelcheck.theory.claims import proving as claims

    if certificate:
        check_writable(certificate)
    with proving(timeout):
        result = claims.prove(read, stated, (), timeout)
    if certificate:
        save_certificate(result, certificate)
    end_with(ClaimView(result), as_json, exit_for(result.status))


def audit(
    spec: Annotated[str, typer.Argument(metavar="SPEC", help="A spec file or a catalogue name.")],
    where: Where = None,
    n: Size = None,
    timeout: Timeout = 2 * DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Check a spec's kernel and all its claims.

    \b
    Example:
      kernelcheck audit hyperbolic-log
    """
    from kernelcheck.reading import read_spec

    read, size = read_spec(spec, where or ()), read_size(n)

    from kernelcheck.output.views.claim_views import AuditView
    from kernelcheck.theory.claims import audit as auditing

    with proving(timeout):
        result = auditing.audit(read.for_size(size) if size else read, timeout)
    end_with(AuditView(result), as_json, exit_for(result.status))


def region(
    kernel: KernelArgument,
    param: Annotated[
        str | None, typer.Option(metavar="NAME", help="The parameter to vary, if there are several.")
    ] = None,
    where: Where = None,
    resolution: Annotated[float, typer.Option(metavar="WIDTH", help="Stop halving at this width.")] = 1e-3,
    timeout: Timeout = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Find the values of a parameter for which a kernel is eligible.

    \b
    Example:
      kernelcheck region double-barrier --param beta --where "q = 3"
    """
    from kernelcheck.reading import read_expression, read_kernel

    read = read_kernel(kernel, where or ())
    symbol = None if param is None else read_expression(param)

    from kernelcheck.output.terminal import console, plain_text
    from kernelcheck.output.views.region_view import RegionView
    from kernelcheck.theory.eligibility import region as regions

    with console(stderr=True).status("Cutting up the range") as status:
        result = regions.region(
            read,
            symbol,
            resolution=resolution,
            timeout=timeout,
            progress=lambda piece: status.update(f"{plain_text(piece.span)}: {piece.status}"),
        )
    decided = any(piece.status != "undecided" for piece in result.pieces)
    end_with(RegionView(result), as_json, Exit.PROVED if decided else Exit.UNDECIDED)


COMMANDS = {"check": check, "verify": verify, "region": region, "prove": prove, "audit": audit}
