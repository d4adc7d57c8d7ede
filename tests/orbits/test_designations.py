import contextlib
import datetime

import pytest
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st

from minorbody_astropy import MinorBodyError
from minorbody_astropy._time._packed import pack_date, unpack_date
from minorbody_astropy.orbits._designations import pack, unpack

# Examples from the Minor Planet Center's documentation and records.
PAIRS = {
    "03202": "3202", "A0345": "100345", "a0017": "360017", "~0000": "620000", "~0K8Q": "697402",
    "~zzzz": "15396335", "J95X00A": "1995 XA", "J98SA8Q": "1998 SQ108", "K07Tf8A": "2007 TA418",
    "K25Dz9Z": "2025 DZ619", "I99C00A": "A899 CA", "PLS2040": "2040 P-L", "T3S4101": "4101 T-3",
    "_PD0000": "2025 DA620", "_QD000N": "2026 DY620", "_TFzzzz": "2029 FL591673",
    "0001P": "1P", "0003I": "3I", "0323P      b": "323P-B", "0073P     bt": "73P-BT",
    "J95A010": "1995 A1", "PJ94P01b": "P/1994 P1-B", "CK88AA30": "C/2088 A103",
    "PK23B00A": "P/2023 BA", "C_QD000N": "C/2026 DY620", "AK18V030": "A/2018 V3",
    "J013S": "Jupiter 13", "SK20J010": "S/2020 J 1",
}  # fmt: skip


@pytest.mark.parametrize(("packed", "name"), PAIRS.items())
def test_published_pairs(packed, name):
    assert (unpack(packed), pack(name)) == (name, packed)


def test_a_number_outranks_the_designation_beside_it():
    assert unpack("00433I98P00A") == "433"


@given(st.integers(1, 15_396_335))
def test_numbers_round_trip(number):
    packed = pack(str(number))
    assert (len(packed), unpack(packed)) == (5, str(number))


@given(
    st.from_regex(r"(19[3-9]|20[0-9])[0-9] [A-HJ-Y][A-HJ-Z]([1-5][0-9]{0,2})?", fullmatch=True)
    | st.from_regex(r"20[12][0-9] [A-HJ-Y][A-HJ-Z][1-4][0-9]{3,5}", fullmatch=True)
    | st.from_regex(r"[CPDXA]/1[0-9]{3} [A-HJ-Y][1-5][0-9]{0,2}(-[A-Z])?", fullmatch=True)
    | st.from_regex(r"[1-9][0-9]{0,3}[PDI](-[A-Z]{1,2})?", fullmatch=True)
)
def test_designations_round_trip(name):
    assert unpack(pack(name)) == name


@pytest.mark.parametrize(
    ("function", "text"),
    [(unpack, text) for text in ("", "00000", "K07If8A", "Eros", "0043３")]
    + [(pack, text) for text in ("0", "15396336", "2040 AA620", "2025 AI", "Eros", "1995 A620")]
    + [(unpack_date, text) for text in ("K162U", "K16D1", "K16", "")],
)
def test_malformed_text_is_refused(function, text):
    with pytest.raises(MinorBodyError, match="packed"):
        function(text)


@given(st.sampled_from([*PAIRS, *PAIRS.values(), "K161D"]), st.integers(0, 11), st.characters())
def test_mutated_text_gives_a_result_or_our_error(text, place, character):
    for function in (pack, unpack, unpack_date):
        with contextlib.suppress(MinorBodyError):
            assert function(text[:place] + character + text[place + 1 :])


@pytest.mark.parametrize(
    ("packed", "date"),
    [("K161D", "2016-01-13"), ("J969U", "1996-09-30"), ("J981I73", "1998-01-18 17:31:12")],
)
def test_packed_dates(packed, date):
    assert unpack_date(packed) == pytest.approx(Time(date, scale="tt").jd, abs=1e-9)


@given(st.dates(datetime.date(1000, 1, 1), datetime.date(2199, 12, 31)))
def test_dates_round_trip(date):
    jd = Time(date.isoformat(), scale="tt").jd
    assert unpack_date(pack_date(jd)) == jd
