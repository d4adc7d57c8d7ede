"""For a test that asks astropy itself about years which ERFA calls dubious."""

import contextlib
import warnings

import erfa
from astropy.utils import iers


@contextlib.contextmanager
def quiet_erfa():
    """Let astropy build, format and add UTC times of any year, silently and offline."""
    with (
        iers.conf.set_temp("auto_download", False),
        iers.conf.set_temp("auto_max_age", None),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", ".*dubious year", erfa.ErfaWarning)
        yield
