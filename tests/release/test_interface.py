"""A program written against version 0.1.0 keeps working. Additions are free.

A failure lists each sentence of data/*.txt that no longer holds. Mend the code, not the list.
"""

import argparse
import dataclasses

import astropy.units as u
import pytest
from astropy.table import QTable

from tests.release import interface
from tests.release.interface import DATA, broken


def pinned(name):
    return set((DATA / f"{name}.txt").read_text("utf-8").splitlines())


def test_names_and_arguments_stay():
    assert broken(pinned("python"), set(interface.python_facts())) == []


def test_flags_and_their_choices_stay():
    assert broken(pinned("command"), set(interface.command_facts())) == []


def test_columns_and_their_units_stay(tmp_path):
    assert broken(pinned("tables"), set(interface.table_facts(tmp_path))) == []


def breaks(describe, before, after):
    return bool(broken(set(describe(before)), set(describe(after))))


@pytest.mark.parametrize(
    ("after", "is_break"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a, b=1, d=0, *, c=2, e=0: 0, False),
        (lambda a=0, b=1, c=2: 0, False),
        (lambda a, b=1: 0, True),
        (lambda x, b=1, *, c=2: 0, True),
        (lambda a, d=0, b=1, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, /, b=1, *, c=2: 0, True),
        (lambda a, b=3, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
        (None, True),
    ],
)
def test_a_changed_function_is_seen(after, is_break):
    def before(a, b=1, *, c=2): ...

    assert breaks(lambda value: interface.facts_of("f", value), before, after) == is_break


@pytest.mark.parametrize(
    ("members", "is_break"),
    [
        ({"size": property(len), "__len__": lambda self: 0, "more": 1}, False),
        ({"size": property(len)}, True),
        ({"__len__": lambda self: 0}, True),
        ({"size": lambda self: 0, "__len__": lambda self: 0}, True),
    ],
)
def test_a_changed_class_is_seen(members, is_break):
    def describe(namespace):
        return interface.facts_of("C", dataclasses.make_dataclass("C", "x", namespace=namespace))

    before = {"size": property(len), "__len__": lambda self: 0}
    assert breaks(describe, before, members) == is_break


@pytest.mark.parametrize(
    ("flags", "is_break"),
    [
        ({"--model": {"choices": "abc"}, "--new": {}}, False),
        ({"--forces": {"choices": "ab"}}, True),
        ({"--model": {"choices": "a"}}, True),
        ({"--model": {"action": "store_true"}}, True),
        ({"--model": {"choices": "ab"}, "--new": {"required": True}}, True),
    ],
)
def test_a_changed_flag_is_seen(flags, is_break):
    def describe(options):
        parser = argparse.ArgumentParser(prog="p")
        for flag, settings in options.items():
            parser.add_argument(flag, **settings)
        return interface.parser_facts(parser)

    assert breaks(describe, {"--model": {"choices": "ab"}}, flags) == is_break


@pytest.mark.parametrize(
    ("columns", "is_break"),
    [
        ({"new": [1], "r": [2] * u.au}, False),
        ({"distance": [1] * u.au}, True),
        ({"r": [1] * u.km}, True),
        ({"r": [1.0]}, True),
    ],
)
def test_a_changed_column_is_seen(columns, is_break):
    def describe(columns):
        return interface.column_facts("f", QTable(columns))

    assert breaks(describe, {"r": [1] * u.au}, columns) == is_break
