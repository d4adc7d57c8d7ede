"""Tables in the IVOA's VOTable format."""

import io
import math
import re
from collections.abc import Callable
from typing import IO, Any
from xml.parsers import expat

import erfa
import numpy as np
from astropy.io import votable
from astropy.table import Table

from ..._errors import LimitError
from ..._time._scales import time_from_jd
from .._astropy import ASTROPY_LOCK, parsing
from .._delimited import check_width
from .._source import MAX_BYTES, Source
from .._strings import escaped, map_text, unescaped
from .._time_notes import scale_name
from .._xml import check_xml

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ORIGINS = {"JD-origin": 0.0, "MJD-origin": erfa.DJM0}


def read_votable(source: Source, is_header: Callable[[list[str]], bool]) -> tuple[Table, int]:
    """The first table that `is_header` knows, or else the first; and how many it knows."""
    check_xml(source)
    with parsing(source.label, "votable"):
        _check_size(source)
        document = votable.parse(io.BytesIO(source.data.lstrip()), verify="ignore")
        if not (tables := list(document.iter_tables())):
            excuses = [info.content for info in document.iter_info() if info.value == "ERROR"]
            raise ValueError(excuses[0] if excuses else "it holds no table")
        known = [each for each in tables if is_header([field.name for field in each.fields])]
        element = (known or tables)[0]
        table = element.to_table(use_names_over_ids=True)
        resources = [resource for resource in document.resources if element in resource.tables]
        for part in (document, *resources, element):
            table.meta |= {item.name: item.value for item in (*part.params, *part.infos)}
        systems = {system.ID: system for system in document.iter_timesys()}
        if len(systems) == 1:
            table.meta["timesys"] = next(iter(systems.values())).timescale
        frames = {system.ID: _frame(system) for system in document.iter_coosys()}
        for name, field in zip(table.colnames, element.fields, strict=True):
            column = map_text(table[name], unescaped)
            column.meta |= {"frame": frames[field.ref]} if field.ref in frames else {}
            table.replace_column(name, _as_time(column, systems.get(field.ref)), copy=False)
        table.meta["coosys"] = sorted({frames[f.ref] for f in element.fields if f.ref in frames})
        return table, len(known)


def write_votable(table: Table, file: IO[bytes]) -> None:
    """Control characters, which XML cannot hold, become escapes."""
    check_width(len(table.columns), "the table")
    columns = [map_text(column, _in_xml) for column in table.itercols()]
    # Astropy makes each name an XML identifier too, and warns if it has to mend one.
    ids = [
        n if n.isidentifier() and n.isascii() else f"column_{k}"
        for k, n in enumerate(table.colnames)
    ]
    content = io.BytesIO()
    with ASTROPY_LOCK:
        document = votable.from_table(Table(columns, names=ids, meta=table.meta, copy=False))
        for field, name in zip(document.get_first_table().fields, table.colnames, strict=True):
            field.name = _in_xml(name)
        document.to_xml(content)
    file.write(content.getbuffer())


def _frame(system: Any) -> str:
    """What a COOSYS names. FK5 is of J2000 unless it has another equinox."""
    is_other = system.system == "eq_FK5" and not re.fullmatch(
        r"(J?2000\.?0*)?", system.equinox or ""
    )
    return f"{system.system} of {system.equinox}" if is_other else system.system


def _as_time(column: Any, system: Any) -> Any:
    """A column that refers to a TIMESYS, with its scale. It is a `Time` if its zero is given."""
    if system is None:
        return column
    column.meta |= {"timesys": system.timescale, "refposition": system.refposition}
    if system.timeorigin is None or column.dtype.kind not in "iuf" or column.unit != "d":
        return column
    days = np.asarray(np.ma.filled(column.astype(float), np.nan))
    origin = np.full(len(days), float(_ORIGINS.get(system.timeorigin, system.timeorigin)))
    time = time_from_jd((origin, days), scale_name(system.timescale))
    time.info.meta = column.meta
    return time


def _check_size(source: Source) -> None:
    """Astropy makes room for every cell at the size that is declared, whatever the cell holds."""
    sizes = {"TABLE": 0, "FIELD": 0, "PARAM": 0, "TR": 0}
    widths = [0]

    def enter(tag: str, attributes: dict[str, str]) -> None:
        if (tag := tag.rpartition(":")[2]) in sizes:
            declared = attributes.get("nrows" if tag == "TABLE" else "arraysize", "")
            sizes[tag] += math.prod(map(int, re.findall(r"\d{1,30}", declared)[:9]))
        if tag == "TABLE":
            widths.append(0)
        widths[-1] += tag == "FIELD"

    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = enter
    parser.Parse(source.data.lstrip(), True)
    check_width(max(widths), source.label)  # astropy takes minutes over a very wide table
    if 4 * (max(sizes["TABLE"], sizes["TR"]) * sizes["FIELD"] + sizes["PARAM"]) > MAX_BYTES // 2:
        raise LimitError(
            f"{source.label} declares cells that would fill over {MAX_BYTES // 2:,} bytes, the "
            'limit: give its text fields arraysize="*", or split it'
        )


def _in_xml(text: str) -> str:
    return escaped(text, _NOT_IN_XML)
