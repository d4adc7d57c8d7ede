import socket

import pytest
from astropy.time import Time
from astropy.utils import iers


@pytest.fixture
def offline_in_2040(monkeypatch):
    """Every installed table has expired, and an attempt to download a new one fails the test."""
    today = Time(66154.0, format="mjd", scale="tai")
    monkeypatch.setattr(Time, "now", classmethod(lambda cls: today))
    monkeypatch.setattr(iers.LeapSeconds, "_today", staticmethod(lambda: today))
    for name in ("getaddrinfo", "create_connection"):
        monkeypatch.setattr(socket, name, lambda *a, **k: pytest.fail("the network was used"))
