"""The hook by which ``print`` and Jupyter show kernels and results."""

from collections.abc import Callable
from typing import ClassVar, Protocol


class Display(Protocol):
    def as_text(self, item: object) -> str: ...

    def as_markdown(self, item: object) -> str: ...


class Displayed:
    """Base of every kernel and result. They know nothing of output: the package's root supplies ``display``."""

    display: ClassVar[Callable[[], Display]]

    def _repr_markdown_(self) -> str:
        return Displayed.display().as_markdown(self)

    def __str__(self) -> str:
        return Displayed.display().as_text(self)
