"""The size of result that one call may ask for."""

from ._errors import LimitError

MAX_ROWS = 50_000_000  # some 10 GB as an ephemeris table
BATCH_ROWS = 20_000  # of a file, parsed or written at a time


def check_rows(count: int, what: str) -> None:
    """Refuse, before any work is done, a result too large to hold."""
    if count > MAX_ROWS:
        raise LimitError(
            f"{what} would have {count:,} rows, and the limit for one call is {MAX_ROWS:,}: "
            f"split the request into at least {-(-count // MAX_ROWS):,} parts, as in orbits[:1000] "
            "or times[:1000]. Given chunk_size=, ephemeris, objects_in_field and propagate do so "
            "themselves, as the minorbody command does"
        )
