"""``python -m kernelcheck.checker FILE``: check a certificate, and print what it establishes."""

import json
import sys

from .certificates import FORMAT, MAX_BYTES, VERSION, Certificate, check_certificate, read_certificates
from .statements import text
from .trees import NoProofError, name
from .verdicts import CONDITIONS


def run(arguments: list[str]) -> tuple[int, str]:
    """The exit status, which is 0 if valid, 1 if rejected and 2 for no current certificate; and what to print."""
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        return 2, "usage: python -m kernelcheck.checker FILE"
    try:
        with open(arguments[0], "rb") as file:
            data = json.loads(file.read(MAX_BYTES))
    except (OSError, ValueError, RecursionError) as error:
        return 2, f"error: cannot read {arguments[0]} as JSON of at most 10 MB: {error}"
    if not isinstance(data, dict) or (data.get("format"), data.get("version")) != (FORMAT, VERSION):
        return 2, f"error: not a certificate of version {VERSION}; `kernelcheck verify` also reads version 1"
    try:
        return 0, "\n\n".join(map(checked, read_certificates(data)))
    except (NoProofError, ArithmeticError, RecursionError, MemoryError) as error:
        return 1, f"REJECTED: {error}"


def checked(certificate: Certificate) -> str:
    check_certificate(certificate)
    lines = [f"VALID: {certificate.verdict}", f"ψ(t) = {text(certificate.psi)}"]
    for x in (*certificate.ranges, *certificate.variables):
        ends = f"{text(x.low) if x.low else '-oo'}, {text(x.high) if x.high else 'oo'}"
        lines += [f"  for {text(name(x.name))} in {'[('[x.low_open]}{ends}{'])'[x.high_open]}"]
    lines += [f"{e.status:10}{CONDITIONS[condition]}" for condition, e in certificate.conditions.items()]
    lines += [f"{e.status:10}{text(c.left)} {c.relation} {text(c.right)}" for c, e in certificate.claim]
    return "\n".join(lines)


if __name__ == "__main__":
    status, message = run(sys.argv[1:])
    stream = sys.stderr if status == 2 else sys.stdout
    stream.buffer.write(f"{message}\n".encode(stream.encoding, "backslashreplace"))
    sys.exit(status)
