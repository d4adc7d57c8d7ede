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
    *("_time", "_tables", "integrators", "frames", "planets", "orbits", "dynamics", "sky", "io"),
    *("fitting", "risk", "compare practicum", "plot", "cli"),
)
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer.split()}
PUBLIC = ("", ".planets", ".frames", ".plot", ".compare", ".integrators", ".practicum")


def imports(folder, source):
    """What a module in `folder` imports of the package, wherever in it the import stands."""
    package = (PACKAGE.name, *folder)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, module = getattr(node, "level", 0), getattr(node, "module", None)
            base = [*package[: len(package) + 1 - level]] if level else []
            for alias in node.names:
                root, *parts = ".".join(filter(None, [*base, module, alias.name])).split(".")
                if root == PACKAGE.name and parts and parts[0] in RANK:
                    yield parts


def trespasses(folder, source):
    """The imports that reach a lower row, or enter the private folder of another package."""
    home = folder[0] if folder else None
    return [
        ".".join(parts)
        for parts in imports(folder, source)
        if parts[0] != home
        and (
            RANK[parts[0]] >= RANK.get(home, -1)
            or (len(parts) > 1 and PACKAGE.joinpath(*parts[:2], "__init__.py").exists())
        )
    ]


def test_imports_flow_one_way_and_stay_out_of_private_folders():
    assert {folder.parent.name for folder in PACKAGE.glob("*/__init__.py")} <= set(RANK)
    found = {
        str(path): trespasses(path.relative_to(PACKAGE).parts[:-1], path.read_text("utf-8"))
        for path in [*PACKAGE.glob("*/**/*.py"), *PACKAGE.glob("_[a-z]*.py")]
    }
    assert not {path: imported for path, imported in found.items() if imported}


@pytest.mark.parametrize(
    ("folder", "source", "allowed"),
    [
        (("sky", "_field"), "from ...dynamics._model import Model", True),
        (("sky",), "from ._field._search import search", True),
        (("sky", "_field"), "from ...io import read_orbits", False),
        (("sky", "_field"), "from ...dynamics._engine._block import Block", False),
        (("fitting",), "def f():\n    from ..sky import _field", False),
        (("plot",), "import minorbody_astropy.dynamics._engine", False),
        (("compare",), "from ..practicum import hohmann", False),
        ((), "from ._time._scales import as_time", False),
    ],
)
def test_a_trespass_is_seen(folder, source, allowed):
    assert bool(trespasses(folder, source)) != allowed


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


def test_the_reference_groups_every_public_name_under_a_task():
    page = (Path(__file__).parents[1] / "docs" / "reference" / "api.rst").read_text("utf-8")
    assert set(mb.__all__) - set(page.split()) <= {"conf", "frames", "planets"}


@pytest.mark.parametrize("name", ["1994GK.csv", "astrometry.obs", "orbits.ecsv"])
def test_the_samples_of_a_clone_are_those_of_the_package(name):
    clone = Path(__file__).parents[1] / "examples" / name
    assert clone.read_bytes() == (PACKAGE / "data" / name).read_bytes()
