"""Data flows one way, and the checker stands alone."""

import ast
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import kernelcheck

PACKAGE = Path(kernelcheck.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
LAYERS = ["checker", "support", "prover", "kernels", "reading", "theory", "ipm", "studies", "output", "cli"]


def nodes(path, *kinds):
    return [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, kinds)]


def imports(path):
    """The dotted name of each module that a file imports, also inside a function."""
    found = {alias.name for node in nodes(path, ast.Import) for alias in node.names}
    for node in nodes(path, ast.ImportFrom):
        package = path.relative_to(PACKAGE.parent).parts[: -node.level] if node.level else ()
        base = ".".join(filter(None, (*package, node.module)))
        found |= {f"{base}.{a.name}" if f"{base}.{a.name}" in MODULES else base for a in node.names}
    return found


def layer(module):
    package = [*module.split("."), ""][1]
    return LAYERS.index(package) if package in LAYERS else len(LAYERS)


def test_a_package_imports_only_from_those_above_it():
    upward = [
        (module, name)
        for module, path in MODULES.items()
        for name in imports(path) & MODULES.keys() - {"kernelcheck"}
        if layer(name) > layer(module)
    ]
    assert upward == []


def test_no_imports_form_a_circle():
    graph = {module: imports(path) & MODULES.keys() - {"kernelcheck"} for module, path in MODULES.items()}
    assert set(TopologicalSorter(graph).static_order()) == set(MODULES)


def test_the_checker_imports_only_the_standard_library_and_flint():
    used = set().union(*map(imports, (PACKAGE / "checker").glob("*.py")))
    outside = {name.split(".")[0] for name in used if not name.startswith("kernelcheck.checker")}
    assert outside - sys.stdlib_module_names == {"flint"}
    assert not outside & {"importlib", "time", "random"}


def test_the_checker_is_small_enough_to_read():
    assert (
        sum(len(path.read_text("utf-8").splitlines()) for path in (PACKAGE / "checker").glob("*.py")) <= 2500
    )


def test_no_name_of_a_module_or_a_class_is_used_twice():
    names = Counter(path.name for path in MODULES.values() if not path.name.startswith("__"))
    names.update(node.name for path in MODULES.values() for node in nodes(path, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
