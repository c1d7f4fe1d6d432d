"""Prove, bound and confirm kernel functions for primal-dual interior-point methods.

The names in ``__all__`` are the public interface. Each is imported on first use, which keeps start-up quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from kernelcheck.errors import InputError as InputError
    from kernelcheck.kernel import Kernel as Kernel
    from kernelcheck.reading import read_kernel as read_kernel
    from kernelcheck.reading import read_spec as read_spec
    from kernelcheck.theory.audit import audit as audit
    from kernelcheck.theory.bound import bound as bound
    from kernelcheck.theory.certificate import save_certificate as save_certificate
    from kernelcheck.theory.certificate import verify as verify
    from kernelcheck.theory.claims import prove as prove
    from kernelcheck.theory.eligibility import check as check
    from kernelcheck.theory.growth import growth as growth
    from kernelcheck.theory.region import region as region

_HOMES = {
    "InputError": "errors",
    "Kernel": "kernel",
    "read_kernel": "reading",
    "read_spec": "reading",
    "check": "theory.eligibility",
    "save_certificate": "theory.certificate",
    "verify": "theory.certificate",
    "region": "theory.region",
    "prove": "theory.claims",
    "audit": "theory.audit",
    "growth": "theory.growth",
    "bound": "theory.bound",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kernelcheck' has no attribute {name!r}")
    return getattr(import_module(f"kernelcheck.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
