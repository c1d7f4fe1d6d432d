"""Certificates of false statements, made from valid ones."""

import json
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import Any

from benchmarks.soundness.judge import Statement
from kernelcheck.checker.certificates import Certificate, check_certificate, digest, read_certificates
from kernelcheck.checker.enclosures import EXPANSIONS
from kernelcheck.checker.trees import NoProofError
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.theory.certificates.writing import certificate_text
from kernelcheck.theory.claims.claim_input import understand

_NUMBERS = ("0", "1", "-1", "1/2", "2", "1/1000000", "1000")
_INTERVALS = ("(0, oo)", "[0, 1]", "(0, 1)", "[1, oo)", "(-oo, 0)", "[0, 0]", "[1, 0]", "(-oo, oo)")
_ENCLOSURE = {
    "lemma": ("range", *EXPANSIONS),
    "bounds": _INTERVALS,
    "order": (0, 1, 2, 3, 5),
    "centre": _NUMBERS,
    "scale": (None, "1", "-1", ["symbol", "t"]),
    "relax": ("", "early", "late"),
}
_STEP = {
    "leaf": {"precision": (64, 512), "atoms": ([],), "enclosures": ([],)},
    "secure": {"positive": (True, False), "negative": (True, False), "paths": ([], ["t"])},
    "split": {"at": _NUMBERS},
    "face": {"side": ("low", "high")},
    "cases": {"at": _NUMBERS},
    "vacuous": {"index": (-1, 0, 1), "side": ("low", "high")},
    "assume": {"index": (0, 1), "side": ("low", "high"), "weight": _NUMBERS},
    "solve": {"solution": _NUMBERS, "weight": _NUMBERS},
    "substitute": {"span": _INTERVALS},
    "monotone": {"side": ("low", "high"), "strict_slope": (True, False)},
    "product": {"factors": ([], ["1"])},
    "through": {"lower": _NUMBERS},
    "compare": {"power": (None, *_NUMBERS)},
}


def restated(valid: Certificate, kernel: Kernel, statement: Statement) -> str:
    """The text of a certificate that has the evidence of a valid one, and another statement."""
    posed = understand(kernel, statement.claim, statement.where)
    links = tuple(zip(posed.comparisons, (evidence for _, evidence in valid.claim), strict=True))
    return certificate_text(
        [replace(valid, ranges=posed.kernel.stated.spans, variables=posed.spans, claim=links)]
    )


def with_other_steps(choose: Random, text: str, count: int) -> Iterator[dict[str, Any]]:
    """The certificate as it is, and then with a few fields of its steps and their enclosures changed."""
    for edits in (0, *(choose.randint(1, 3) for _ in range(count))):
        data = json.loads(text)
        steps = [step for _, evidence in data["claim"] for proof in evidence["proofs"] for step in proof]
        holders = [(step, _STEP[step["rule"]]) for step in steps if step["rule"] in _STEP]
        holders += [(how, _ENCLOSURE) for step in steps for how in step.get("enclosures", [])] * 2
        if edits and not holders:
            return
        for holder, choices in choose.choices(holders, k=edits):
            field = choose.choice(list(choices))
            holder[field] = choose.choice(choices[field])
        yield data


def is_accepted(data: dict[str, Any]) -> bool:
    try:
        for certificate in read_certificates(data | {"digest": digest(data)}):
            check_certificate(certificate)
    except (NoProofError, ArithmeticError):
        return False
    return True
