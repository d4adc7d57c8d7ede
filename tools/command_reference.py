"""A Sphinx extension whose directive ``command-reference`` is the ``--help`` of every command."""

import os
from typing import Any
from unittest import mock

from docutils import nodes
from docutils.parsers.rst import Directive

from minorbody_astropy.cli._parser import build_parser, subcommands


class CommandReference(Directive):
    """A section for each command."""

    def run(self) -> list[nodes.section]:
        """Build the sections."""
        sections = []
        for parser in subcommands(build_parser()):
            with mock.patch.dict(os.environ, COLUMNS="86", NO_COLOR="1"):
                text = parser.format_help()
            section = nodes.section(ids=[nodes.make_id(parser.prog)])
            section += nodes.title(text=parser.prog)
            section += nodes.literal_block(text, text, language="text")
            sections.append(section)
        return sections


def setup(app: Any) -> dict[str, bool]:
    """Register the directive."""
    app.add_directive("command-reference", CommandReference)
    return {"parallel_read_safe": True}
