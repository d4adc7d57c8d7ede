"""Files of the Minor Planet Center and the IAU, and the agreement between their formats."""

from collections import Counter

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from minorbody_astropy import read_observations
from tests.io.observations.astrometry import assert_same, seconds_between

# Lines of each file, less headers and second lines.
CONTENTS = {
    "astrometry_obs80/2005TM173.obs": {"2005 TM173": 6},
    "astrometry_obs80/2007VV7.obs": {"2007 VV7": 21},
    "astrometry_obs80/2008EK68.obs": {"2008 EK68": 10},
    "astrometry_obs80/2008TC3.obs": {"2008 TC3": 883},
    "astrometry_obs80/2014AA.obs": {"2014 AA": 7},
    "astrometry_obs80/2015AB.obs": {"2009 RF5": 14, "2015 AB": 23},
    "astrometry_obs80/2020NB1.obs": {"2010 JV181": 14 - 7, "2020 NB1": 37},
    "astrometry_obs80/2023DW.obs": {"2023 DW": 123},
    "astrometry_obs80/2023QR6.obs": {"2023 QR6": 54 - 23},
    "astrometry_obs80/2024BX1.obs": {"2024 BX1": 328},
    "astrometry_obs80/2024MK.obs": {"2024 MK": 843},
    "astrometry_obs80/2024PT5.obs": {"2024 PT5": 410},
    "astrometry_obs80/3666_holman.obs": {"3666": 4439 - 126},
    "astrometry_obs80/4179_toutatis_radar_split.obs": {"4179": 56},
    "astrometry_obs80/433_eros.obs.gz": {"433": 19258 - 1790 - 448},
    "astrometry_obs80/433_two_line_records.obs": {"433": 3},
    "astrometry_obs80/99942_apophis.obs": {"99942": 7819},
    "astrometry_obs80/wise_excerpt.obs": {"454767": 25 - 12},
    "astrometry_ades/2023MQ5.psv": {"2023 MQ5": 2},
    "astrometry_ades/433_eros_2025.psv": {"433": 369},
    "astrometry_ades/99942_apophis.psv": {"99942": 1587},
    "od_pairs/3I_atlas_obs.csv": {"A11pl3Z": 48},
    "od_pairs/mainbelt_obs.csv": {"119839": 587, "609631": 109, "742428": 117, "230891": 587},
    "od_pairs/tno_obs.csv": {"2000 FV53": 28, "2003 BF91": 10, "2003 BG91": 13, "2003 BH91": 12},
}


@pytest.mark.parametrize("path", CONTENTS)
def test_every_record_is_read(reference, path):
    table = read_observations(reference / path, strict=True)
    assert Counter(table["name"].tolist()) == CONTENTS[path]


def test_kinds_of_record_over_132_years(reference):
    table = read_observations(reference / "astrometry_obs80/433_eros.obs.gz")
    assert Counter(table["mode"].tolist()) == {
        "CCD": 8450 + 1790 + 448 - 6,
        "OCC": 6,
        "PHO": 4572 + 356,
        "MIC": 938,
        "CMO": 316,
        "NOR": 114,
        "MER": 34,
        "VID": 1,
        "UNK": 1,
    }
    assert table["deprecated"].sum() == 1
    assert (~table["observer_position"].mask[:, 0]).sum() == 1790
    radii = np.linalg.norm(table["observer_location"].unmasked[table["observer"] == "270"], axis=1)
    assert len(radii) == 448
    assert u.allclose(radii, 6370 * u.km, atol=12 * u.km)


def test_every_style_of_designation_in_flat_xml(reference):
    table = read_observations(reference / "astrometry_ades/mpc_flat.xml", strict=True)
    assert Counter(table["kind"].tolist()) == {"optical": 39, "occultation": 2, "offset": 1}
    assert (
        Counter(table["name"].tolist())["Jupiter 1"] == 4
    )  # one of them by its provisional designation
    assert table["name"][table["deprecated"]].tolist() == ["19"]


@pytest.mark.parametrize(
    ("stem", "kind", "rows"),
    [
        ("G96_submission", "optical", 92),
        ("319_occultation", "occultation", 4),
        ("4179_toutatis_radar", "radar", 56),
    ],
)
def test_psv_and_xml_agree(reference, stem, kind, rows):
    psv, xml = (
        read_observations(reference / f"astrometry_ades/{stem}.{s}") for s in ("psv", "xml")
    )
    assert psv["kind"].tolist() == [kind] * rows
    assert_same(xml, psv)


def test_radar_in_80_columns_agrees_with_ades(reference):
    obs80 = read_observations(reference / "astrometry_obs80/4179_toutatis_radar_split.obs")
    ades = read_observations(reference / "astrometry_ades/4179_toutatis_radar.psv")
    assert_same(obs80, ades, set(ades.colnames) - {"ref"})


@pytest.mark.parametrize(
    ("obs80", "psv", "at_least"),
    [
        ("99942_apophis.obs", "99942_apophis.psv", 1000),
        ("433_eros.obs.gz", "433_eros_2025.psv", 30),
    ],
)
def test_80_columns_agree_with_ades_to_the_last_digit(reference, obs80, psv, at_least):
    old = read_observations(reference / "astrometry_obs80" / obs80)
    new = read_observations(reference / "astrometry_ades" / psv)
    pairs = []
    for station in set(new["observer"]):
        i, j = (np.flatnonzero(table["observer"] == station) for table in (old, new))
        apart = np.abs(seconds_between(old["time"][i, None], new["time"][j]))
        same = apart < old["precision_time"].value[i, None]
        same &= (same.sum(axis=0) == 1) & (same.sum(axis=1, keepdims=True) == 1)
        pairs += [(i[a], j[b]) for a, b in np.argwhere(same)]
    assert len(pairs) >= at_least
    old, new = old[[i for i, _ in pairs]], new[[j for _, j in pairs]]
    ades_digit = 1e-5 * u.deg
    east = (old["ra"] - new["ra"]) * np.cos(new["dec"])
    assert np.all(abs(east) <= old["precision_ra"] + ades_digit)
    assert np.all(abs(old["dec"] - new["dec"]) <= old["precision_dec"] + ades_digit)
    assert_array_equal(old["catalog"], new["catalog"])
