import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from minorbody_astropy.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        """The lines below the rule of a table."""
        lines = self.out.splitlines()
        rules = [k for k, line in enumerate(lines) if line.startswith("----")]
        return lines[rules[-1] + 1 :] if rules else []


@pytest.fixture
def minorbody(tmp_path, monkeypatch, capsys):
    """Run a command line in a scratch folder that holds ``examples``, and check its status."""
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        outcome = Outcome(main(shlex.split(line)), *capsys.readouterr())
        assert outcome.status == status, outcome.err
        return outcome

    return run


@pytest.fixture
def refused(minorbody):
    """Run a command line that must fail with one line and no output, and return that line."""

    def run(line, status=1):
        outcome = minorbody(line, status)
        (message,) = outcome.err.splitlines()
        assert message.startswith("minorbody: error: ")
        assert "unexpected " not in message or status == 2
        assert not outcome.out
        return message

    return run
