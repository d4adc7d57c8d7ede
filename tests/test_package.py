"""Promises about the package as a whole."""

import ast
import inspect
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import minorbody_astropy as mb

PACKAGE = Path(mb.__file__).parent
LAYERS = (
    *("integrators", "frames", "planets", "orbits", "dynamics", "sky", "io", "fitting"),
    *("compare practicum", "plot", "cli"),
)
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer.split()}
PUBLIC = ("", ".planets", ".frames", ".plot", ".compare", ".integrators", ".practicum")


def imported_packages(path):
    """The subpackages that a module imports, wherever in it the import stands."""
    package = path.relative_to(PACKAGE.parent).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, module = getattr(node, "level", 0), getattr(node, "module", None)
            base = [*package[: len(package) + 1 - level]] if level else []
            for alias in node.names:
                parts = ".".join(filter(None, [*base, module, alias.name])).split(".")
                if parts[0] == PACKAGE.name and len(parts) > 1 and parts[1] in RANK:
                    yield parts[1]


def test_imports_flow_one_way():
    assert {folder.parent.name for folder in PACKAGE.glob("*/__init__.py")} == set(RANK)
    modules = [*PACKAGE.glob("*/*.py"), *PACKAGE.glob("_[a-z]*.py")]
    links = {
        (path.parent.name, other, path.name)
        for path in modules
        for other in imported_packages(path)
    }
    assert ("sky", "dynamics", "_ephemeris.py") in links
    assert not [
        link for link in links if link[0] != link[1] and RANK[link[1]] >= RANK.get(link[0], -1)
    ]


def test_every_module_is_private():
    assert not [path for path in PACKAGE.rglob("*.py") if not path.name.startswith("_")]


@pytest.mark.parametrize("name", PUBLIC)
def test_public_functions_document_every_parameter(name):
    module = import_module(mb.__name__ + name)
    for function in filter(
        inspect.isfunction, map(module.__getattribute__, set(module.__all__) & set(vars(module)))
    ):
        for parameter in inspect.signature(function).parameters:
            assert parameter in function.__doc__, f"{function.__name__}({parameter})"


def test_import_compiles_nothing_and_loads_nothing_slow():
    script = """
import sys
from numba.core import event
with event.install_recorder("numba:compile") as compilations:
    import minorbody_astropy
assert not compilations.buffer
slow = {"matplotlib", "scipy.linalg", "scipy.optimize", "astropy.wcs", "distributed"}
assert not slow & set(sys.modules), slow & set(sys.modules)
"""
    subprocess.run([sys.executable, "-W", "error", "-c", script], check=True, cwd=PACKAGE.parent)
