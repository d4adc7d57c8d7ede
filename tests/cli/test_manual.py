"""The commands in the manual, in the README and in ``--help`` run, and print what is shown."""

import doctest
import re
import textwrap
from pathlib import Path

import pytest

from minorbody_astropy.cli._parser import build_parser, subcommands

ROOT = Path(__file__).parents[2]
CONSOLE = re.compile(r"^( *)\.\. code-block:: console\n((?:\n|\1 +.*\n)+)", re.MULTILINE)


def sessions(page):
    """Each ``$ minorbody`` line of a page's console blocks, with the output shown below it."""
    for block in CONSOLE.finditer(page.read_text(encoding="utf-8")):
        text = textwrap.dedent(block[2]).replace("\\\n", "")
        for entry in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
            command, _, shown = entry.partition("\n")
            if command.startswith("minorbody "):
                yield command.removeprefix("minorbody "), shown.strip()


PAGES = [
    page
    for page in sorted((ROOT / "docs").rglob("*.rst"))
    if "_build" not in page.parts and "$ minorbody " in page.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(minorbody, page):
    """A page's commands share a folder. In their output, ``...`` stands for anything."""
    found = list(sessions(page))
    assert len(found) == page.read_text(encoding="utf-8").count("$ minorbody "), (
        "use console blocks"
    )
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    for command, shown in found:
        status = 0 if "minorbody: error:" not in shown else 2 if "--help)" in shown else 1
        _, out, err = minorbody(command, status)
        printed = (out + err).strip()
        assert not shown or doctest.OutputChecker().check_output(shown, printed, flags), printed
        assert shown or not err


def test_readme(minorbody):
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    command, shown = re.search(r"&& minorbody (.*)\n```\s+```text\n([^`]+)```", text).groups()
    assert minorbody(command).out.endswith(shown)


@pytest.mark.parametrize(
    "parser", list(subcommands(build_parser())), ids=lambda parser: parser.prog
)
def test_help(minorbody, parser):
    text = minorbody(f"{parser.prog.removeprefix('minorbody ')} --help").out
    text = text.partition("\nexamples:\n")[2].replace("\\\n", "")
    examples = re.findall(r"^  minorbody (.*)", text, re.MULTILINE)
    assert examples
    for example in examples:
        assert minorbody(example).out


def test_no_arguments_give_the_help(minorbody):
    assert "ephemeris" in minorbody("").out
