"""Data flows one way, and the checker does not depend on the search."""

import ast
from pathlib import Path

import kernelcheck

PACKAGE = Path(kernelcheck.__file__).parent
LAYERS = [
    {"support"},
    {"checker"},
    {"prover"},
    {"kernels"},
    {"reading"},
    {"theory"},
    {"ipm"},
    {"studies"},
    {"output"},
    {"cli", "__main__", "__init__", "__version__"},
]


def imports(path):
    nodes = (n for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.ImportFrom))
    names = (f"{node.module}.{alias.name}".split(".") for node in nodes for alias in node.names)
    return [name[1:] for name in names if name[0] == "kernelcheck"]


def layer(name):
    return next(i for i, names in enumerate(LAYERS) if name in names)


def test_a_package_imports_only_from_those_above_it():
    upward = [
        (str(path.relative_to(PACKAGE)), name)
        for path in PACKAGE.rglob("*.py")
        for name in imports(path)
        if name != ["__version__"]
        and layer(name[0]) > layer(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
    ]
    assert upward == []
