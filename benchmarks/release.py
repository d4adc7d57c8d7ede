"""Running a benchmark on version 0.1, which is the yardstick for later gains in speed.

That version is unpacked from git into a temporary folder, unless ``MINORBODY_RELEASE`` names a
folder that holds its package alone.
"""

import functools
import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

_Result = TypeVar("_Result")

COMMIT = "0aef4aa"
ROOT = Path(__file__).parents[1]

_RUNNER = """
import importlib, pathlib, pickle, sys
exchange = pathlib.Path(sys.argv[1])
module, name, arguments = pickle.loads(exchange.read_bytes())
result = getattr(importlib.import_module(module), name)(*arguments)
exchange.write_bytes(pickle.dumps(result))
"""


def release_folder() -> Path:
    """The folder that holds version 0.1's package."""
    return Path(os.environ.get("MINORBODY_RELEASE") or _unpacked().name)


def run_in(folder: Path, function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call a module's function in a new process that imports the package from `folder`.

    The arguments and the result are pickled, so keep them to numbers, arrays and paths.
    """
    module = sys.modules[function.__module__].__spec__.name  # not "__main__", under python -m
    path = os.pathsep.join(map(str, (folder, ROOT)))
    with tempfile.TemporaryDirectory() as scratch:
        exchange = Path(scratch, "exchange")
        exchange.write_bytes(pickle.dumps((module, function.__name__, arguments)))
        command = [sys.executable, "-P", "-c", _RUNNER, exchange]
        subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": path})
        return pickle.loads(exchange.read_bytes())


def side_by_side(function: Callable[..., _Result], *arguments: Any) -> tuple[_Result, _Result]:
    """The results of a function under this version, and under version 0.1."""
    return run_in(ROOT, function, *arguments), run_in(release_folder(), function, *arguments)


@functools.cache
def _unpacked() -> tempfile.TemporaryDirectory[str]:
    archive = subprocess.check_output(["git", "archive", COMMIT, "minorbody_astropy"], cwd=ROOT)
    folder = tempfile.TemporaryDirectory()
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder.name, filter="data")
    return folder
