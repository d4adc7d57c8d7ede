"""The formats that astropy parses."""

import io
import warnings
from typing import Any

from astropy.table import Table

from .._errors import FormatError
from .._time._scales import quiet_erfa


def parse_table(content: io.BytesIO | list[str], format: str, label: str, **options: Any) -> Table:
    """Astropy's reading of a table. It is never given a string, which it might take for a URL."""
    try:
        with quiet_erfa():
            warnings.simplefilter("ignore")  # about standards; what matters is checked afterwards
            return Table.read(content, format=format, **options)
    except Exception as error:  # for a damaged file, astropy raises errors of every kind
        cause = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        raise FormatError(f"{label} cannot be read as {format}: {cause}") from error
