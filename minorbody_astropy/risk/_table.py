"""The table of virtual impactors, which carries what is needed to go on with them."""

from typing import Any, NamedTuple, Self

import numpy as np
from astropy.table import QTable, Table

from .._errors import InputError
from ..orbits._orbit import Orbit


class Details(NamedTuple):
    """What does not fit in a row. The first three are by the column ``impactor``."""

    orbit: Orbit
    corridor: QTable
    hits: QTable
    passes: QTable
    completeness: Any


class ImpactRisks(QTable):
    """The result of `impact_risk`: a `~astropy.table.QTable` with a row for each virtual impactor.

    When it is sorted or sliced, `orbit`, `corridor` and `hits` are those of the rows that remain,
    while `passes` and `completeness` still describe the whole search. All five survive copying and
    pickling. They are not written with the table: write each to a file of its own.
    """

    _details: Details | None = None

    @property
    def orbit(self) -> Orbit:
        """For each row, an `Orbit` that hits, at the epoch of the one that was given.

        Follow it with the same model. After a flyby it may hit only as long as every digit is kept,
        as ECSV keeps them.
        """
        return self._known.orbit[self._impactors]

    @property
    def corridor(self) -> QTable:
        """The centre line of each row's corridor, from end to end.

        It has ``name``, ``impactor``, ``time``, ``latitude``, ``longitude``, ``v_impact``,
        ``elevation`` (the path's angle above the horizontal), ``xi`` and ``zeta``. A corridor ends
        where the path grazes the body, or else three sigmas from its middle.
        """
        return self._own(self._known.corridor)

    @property
    def hits(self) -> QTable:
        """The random orbits that hit, which show how wide a corridor is.

        It has the columns of `corridor`, and the ``probability`` that each orbit stands for.
        """
        return self._own(self._known.hits)

    @property
    def passes(self) -> QTable:
        """The closest approaches of the orbits that were searched, whether they hit or not.

        It has ``name``, ``index``, ``curve`` (the same for neighbours at one encounter), ``sigma``
        (along the line of variations), ``time``, ``distance``, ``xi``, ``zeta``, ``capture_radius``
        and ``impact``. Only curves that come within 0.05 au of the Earth, or as near in proportion
        to another body, are kept.
        """
        return self._known.passes

    @property
    def completeness(self) -> Any:
        """For each orbit that was given, the least probability that could not have been missed.

        ``meta["completeness"]`` is the largest of them. :ref:`impact-monitoring` says what it
        assumes.
        """
        return self._known.completeness

    @property
    def _known(self) -> Details:
        if self._details is None:
            raise InputError(
                "this table has only the rows of impact_risk's result: its orbits and corridors "
                "are lost when it is stacked, joined, grouped, added to or read from a file"
            )
        return self._details

    @property
    def _impactors(self) -> Any:
        if "impactor" not in self.colnames:
            raise InputError("keep the column 'impactor', which leads to the orbits and corridors")
        return np.asarray(self["impactor"])

    def _own(self, table: QTable) -> QTable:
        return table[np.isin(table["impactor"], self._impactors)]

    def __getitem__(self, item: Any) -> Any:
        part = super().__getitem__(item)
        if isinstance(part, Table):
            part._details = self._details
        return part

    def copy(self, copy_data: bool = True) -> Self:
        """A copy of the table, which shares its orbits and corridors."""
        twin = super().copy(copy_data)
        twin._details = self._details
        return twin

    def insert_row(self, index: int, vals: Any = None, mask: Any = None) -> None:
        """Insert a row. It brings no orbit or corridor, so the table gives up its properties."""
        super().insert_row(index, vals, mask)
        self._details = None

    def __getstate__(self) -> tuple[Any, Details | None]:
        return super().__getstate__(), self._details

    def __setstate__(self, state: tuple[Any, Details | None]) -> None:
        super().__setstate__(state[0])
        self._details = state[1]
