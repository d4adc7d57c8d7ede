"""The rows that a reader cannot use, and the one message that reports them."""

import bisect
from collections.abc import Mapping, Sequence
from typing import Any

from .._errors import FormatError, first_few, warn

_SHOWN = 5  # enough to show a pattern, in a message that can still be read


class Problems:
    """Collects a file's unreadable rows. If `strict`, the first one raises."""

    def __init__(self, label: str, strict: bool = False) -> None:
        self.label = label
        self.strict = strict
        self.count = 0
        self._first: list[tuple[int, str]] = []
        self._notes: dict[str, str] = {}

    def add(self, number: int, cause: str, place: str = "line") -> None:
        """Skip a row. `place` is what `number` counts, from 1: a line, a row or a record."""
        message = f"{place} {number}: {cause if len(cause) < 300 else cause[:300] + '...'}"
        if self.strict:
            raise FormatError(f"{self.label}, {message}")
        self.count += 1
        bisect.insort(self._first, (number, message))
        del self._first[_SHOWN:]

    def add_rows(self, causes: Mapping[int, str], numbers: Any, place: str = "line") -> None:
        """Skip the rows of a batch at these indices. `numbers` are their places in the file."""
        for index, cause in causes.items():
            self.add(int(numbers[index]), cause, place)

    def note(self, remark: str) -> None:
        """Add to the warning something that costs no row, and so never raises.

        Of remarks that differ only in an example, "(such as ...)", the first stands for all.
        """
        self._notes.setdefault(remark.partition(" (such as")[0], remark)

    def note_unmodelled(self, name: str, terms: Sequence[object]) -> None:
        """Name the force terms of an orbit, if any, that had to be left out."""
        if terms:
            self.note(f"{name} has force terms that are not modelled: {first_few(terms)}")

    def report(self, loaded: int, what: str = "row") -> None:
        """Finish reading: raise if no `what` was loaded, or else warn of all that was amiss."""
        causes = "; ".join(message for _, message in self._first)
        if self.count > _SHOWN:
            causes += f"; and {self.count - _SHOWN:,} more"
        if not loaded:
            raise FormatError(f"{self.label} has no readable {what}" + (causes and f" ({causes})"))
        rows = "row" if self.count == 1 else "rows"
        skipped = [f"skipped {self.count:,} unreadable {rows} ({causes})"] if self.count else []
        notes = list(self._notes.values())
        if len(notes) > _SHOWN + 1:
            notes[_SHOWN:] = [f"and {len(notes) - _SHOWN:,} more such remarks"]
        if skipped or notes:
            warn(f"{self.label}: {'; '.join(skipped + notes)}")
