import contextlib
import io
import warnings
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from minorbody_astropy import MinorBodyError, MinorBodyWarning, NonGrav, Orbit
from minorbody_astropy.orbits._from_table import read_table
from tests.orbits.examples import (
    EPOCH,
    K2,
    assert_same_state,
    comet,
    failed,
    magnitudes,
    orbit,
    state,
)

ROW = {"epoch": 2460000.5, "a": 2.5, "e": 0.2, "inc": 10, "node": 80, "argp": 30, "M": 100}
VECTORS = ("x", "y", "z", "vx", "vy", "vz")
ACCELERATION = u.au / u.day**2
DE440_GM = 2.9591220828411951e-4  # as Horizons prints it


def table(header=None, **changes):
    row = {key: value for key, value in (ROW | changes).items() if value is not None}
    return Table([[value] for value in row.values()], names=header.split(",") if header else row)


@pytest.fixture(scope="module")
def sbpy_orbit():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # sbpy imports deprecated parts of astropy
        from sbpy.data import Orbit
    return Orbit


@pytest.fixture
def varied():
    """Every conic, absent values, force terms, a covariance and a failed orbit."""
    terms = NonGrav.comet([0, 1e-9, 0, 0] * ACCELERATION, dt=3 * u.day)
    names, H = ["(1) A", "C/2020 F3 (B)", "", "=1+1"], [15, np.nan, 3, 4]
    epoch = EPOCH + np.pi * u.day
    made = comet(0.5, [0, 1, 1.5, 0.3], epoch=epoch, name=names, H=H, nongrav=terms)
    matrix = np.random.default_rng(3).random((4, 7, 7))
    matrix[2] = np.nan
    return failed(made, ["ok", "ok", "ok", "impact"]).replace(
        covariance=matrix @ matrix.mT, covariance_terms=["A1"], M1=[np.nan, 8, np.nan, np.nan]
    )


def test_the_example_file_loads():
    found = Orbit.from_table(Table.read(Path(__file__).parents[2] / "examples" / "1994GK.csv"))
    assert found["J94G00K"].epoch == Time(53000, format="mjd", scale="tdb")
    assert_allclose(found.position.value, [[2.005833101, -2.15264686, -1.250913326]], 0, 1e-9)


@pytest.mark.parametrize(
    "header",
    [
        "epoch,a,e,i,om,w,ma",
        "EPOCH,A,E,INCL,NODE,PERI,M",
        "Epoch,a,e,i,Omega,omega,m",
        "epoch,a,e,i,OMEGA,W,MA",
        "epoch,a,e,i,node,OMEGA,M",
        "JD,a,e,i,Ω,ω,M0",
        "epoch (TDB),a [AU],e,Incl. (deg),node_deg,Peri. (°), Mean anomaly ",
    ],
)
def test_usual_column_names(header):
    assert_array_equal(state(Orbit.from_table(table(header))[0]), state(orbit()))


def test_capital_q_is_the_aphelion_unless_all_is_capitals():
    assert_allclose(Orbit.from_table(table(Q=3.0)).q.value, 2)
    assert_allclose(Orbit.from_table(table("EPOCH,Q,E,I,OM,W,MA")).q.value, 2.5)


@pytest.mark.parametrize(
    "epoch",
    [
        60000, "60000.0", "2460000.5", 20230225, 20230225.0, "2023-02-25",
        "2023-02-24T23:59:59.99999999",
        "2023 02 25.0", "2023/2/25", "A.D. 2023-Feb-25 00:00:00.0000", "25.02.2023", "25/02/2023",
        "2/25/2023", "25 February 2023", "Feb 25, 2023", "2023-02-25 00:00 TDB", EPOCH, EPOCH.utc,
        np.datetime64("2023-02-25"), b"2023-02-25",
    ],
)  # fmt: skip
def test_epochs_in_every_form(epoch):
    assert abs(Orbit.from_table(ROW | {"epoch": epoch}).epoch - EPOCH) < 1 * u.us


@pytest.mark.parametrize(
    ("label", "cell", "scale"),
    [
        ("epoch_utc", "2023-02-25", "utc"),
        ("MJD (UTC)", 60000, "utc"),
        ("epoch", "2023-02-25T00:00:00Z", "utc"),
        ("jd_tt", 2460000.5, "tt"),
        ("epoch", "K232P", "tt"),
    ],
)
def test_a_stated_time_scale_is_honoured(label, cell, scale):
    found = Orbit.from_table(table(**{"epoch": None, label: cell}))
    assert abs(found.epoch - Time("2023-02-25", scale=scale)) < 1 * u.us


@pytest.mark.parametrize(
    ("cells", "jd"),
    [({"tp_mjd": 6e5}, 3000000.5), ({"tp": 4e5, "full_name": "X", "om": 80, "node": None}, 4e5)],
)
def test_a_perihelion_thousands_of_years_away(cells, jd):
    assert_allclose(Orbit.from_table(table(a=2000, M=None, **cells)).tp.jd, jd, rtol=0, atol=1e-3)


def test_units_and_text_cells():
    given = table(
        a=2.5 * 149597870.7, inc=np.radians(10), e=" .2", M="1.0D2", node="−280", H="n.a."
    )
    given["a"].unit, given["inc"].unit = u.km, u.rad
    for form in (given, QTable(given), given[0], given[-1]):
        found = Orbit.from_table(form)
        assert_same_state(state(found), state(orbit()), 1e-14)
        assert np.isnan(found.H)


def test_each_row_uses_the_elements_that_it_has():
    parabola = {"a": None, "M": "", "epoch": None, "q": 1.0, "e": 1, "tp": "2022-11-17"}
    found = Orbit.from_table([ROW, ROW | parabola, ROW | {"equinox": "B1950"}])
    expected = [orbit(), comet(1.0, 1.0, epoch=None), orbit(equinox="B1950")]
    assert_same_state(state(found), [state(one) for one in expected], 1e-14)


def test_absent_law_is_water_ice_for_comets_only():
    rows = [ROW | {"name": name, "A2": 1e-12} for name in ("2P/Encke", "433 Eros", "A/2017 U1")]
    assert_array_equal(Orbit.from_table(rows).nongrav.r0.value, [2.808, 1, 1])


@pytest.mark.parametrize(
    ("cells", "name"),
    [
        ({"number": 433.0, "name": "Eros", "designation": "A898 PA"}, "433 Eros (A898 PA)"),
        ({"number": 433, "name": "(433) Eros"}, "(433) Eros"),
        ({"number": None, "name": None, "designation": "2014 AA"}, "2014 AA"),
        ({"number": 2, "designation": "2P"}, "2P"),
        ({"pdes": "433", "name": "Eros", "id": "a0000433"}, "433 Eros"),
        ({"id": 7}, "7"),
    ],
)
def test_names_are_put_together(cells, name):
    assert Orbit.from_table([ROW | cells])[0].name == name


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (table("epoch,a,e,i,OMEGA,OMEGA_1,M"), "ambiguous: only letter case"),
        (table("epoch,a,e,i,omega,other,M"), "no column for: node"),
        (table(incl=10), "'inc' and 'incl' all mean inc"),
        (table(epoch=None), "no column for: epoch"),
        (table("epoch,a (deg),e,i,om,w,ma"), "has the unit deg"),
        (table("epoch,a (parsnips),e,i,om,w,ma"), "has the unit parsnips"),
        (table("epoch,x,y,z,vx,vy,vz"), "equatorial or ecliptic"),
        (table("epoch,x,y,z,vx,vy,other"), "no column for: vz"),
        (table(epoch="03/04/2025"), "'03/04/2025' is ambiguous"),
        (table(epoch="2025-02-30"), "not in the calendar"),
        (table(epoch=2025.5), "a year or an MJD"),
        (table("mjd,a,e,i,om,w,ma"), "too large for an MJD"),
        (table(epoch=[2460000.0, 0.5]), "astropy_native"),
        (table(q=3.0), r"q is not a \(1 − e\)"),
        (table(equinox="1900"), "neither J2000 nor B1950"),
        (table(origin="Earth"), "neither the Sun nor the barycentre"),
        (table(A1=np.inf), "not finite"),
        (table(covariance=1.0), "6×6"),
        (table(e=[0.1, 0.2]), "one value per row"),
        (ROW | {"a": [1, 2], "e": [0.1] * 3}, "differ in length"),
        ("orbits.csv", "use read_orbits"),
    ],
)
def test_faults_name_their_cause(given, message):
    with pytest.raises(MinorBodyError, match=message):
        Orbit.from_table(given)


def test_bad_rows_are_reported_and_the_others_kept():
    a = MaskedColumn([2.5] * 4, mask=[False, True, False, False])
    fields, bad = read_table(ROW | {"a": a, "e": ["0.2", "0.2", "***", ".2"], "name": list("ABCD")})
    assert bad == {1: "a and q are both missing", 2: "e '***' is not a number"}
    assert fields.name.tolist() == ["A", "D"]


@given(
    st.sampled_from([*ROW, "q", "tp", "n", "H", "A1", "name", "number", "equinox", "status"]),
    st.text() | st.floats() | st.integers() | st.none() | st.from_regex(r"[0-9][0-9/:. T-]{5,20}"),
)
@pytest.mark.filterwarnings("ignore::minorbody_astropy.MinorBodyWarning")
def test_any_cell_gives_an_orbit_or_our_error(column, cell):
    with contextlib.suppress(MinorBodyError):
        found = Orbit.from_table([ROW | {column: cell}])
        assert np.isfinite(state(found)).all()
        assert repr(found[0])


@pytest.mark.parametrize("key", [..., 0, np.s_[1:3]])
def test_round_trip_through_ecsv_is_exact(varied, key):
    first, text = varied[key].ravel(), io.StringIO()
    first.to_table().write(text, format="ascii.ecsv")
    second = Orbit.from_table(QTable.read(text.getvalue(), format="ascii.ecsv"))
    assert np.all(second.epoch == first.epoch)
    for name in ("name", "position", "velocity", "status", "covariance"):
        assert_array_equal(getattr(second, name), getattr(first, name))
    assert second.nongrav == first.nongrav
    assert_array_equal(magnitudes(second), magnitudes(first))
    assert second.covariance_terms == ("A1",)


def test_any_state_survives_a_table_even_a_fall():
    rng = np.random.default_rng(4)
    position, sideways = rng.normal(size=(2, 20_000, 3)) * 10 ** rng.uniform(-2, 3, (20_000, 1))
    radial, across = 10 ** rng.uniform([[[-9]], [[-22]]], -1, (2, 20_000, 1))
    velocity = (position * radial * rng.choice([-1, 0, 1], radial.shape) + sideways * across) / 10
    first = Orbit.from_vectors(position * u.au, velocity * u.au / u.day, EPOCH + np.pi * u.day)
    assert_array_equal(state(Orbit.from_table(first.to_table())), state(first))


def test_an_empty_orbit_and_a_given_mean_motion_survive(varied):
    assert Orbit.from_table(varied[:0].to_table()).shape == (0,)
    first = orbit(n=0.25 * u.deg / u.day, e=0.95)
    assert Orbit.from_table(first.to_table()).tp == first.tp


def test_absent_values_are_masked(varied):
    found = varied.to_table()
    assert found["H"].mask.tolist() == [False, True, False, False]
    assert found["x"].mask.tolist() == found["Tp"].mask.tolist() == [False, False, False, True]


def test_an_edit_is_not_silently_overruled_by_the_vectors():
    edited = orbit().to_table()
    edited["inc"] = 11 * u.deg
    with pytest.raises(MinorBodyError, match="elements and the vectors differ"):
        Orbit.from_table(edited)
    edited.remove_columns(VECTORS)
    assert_allclose(Orbit.from_table(edited).inc.value, 11)


def test_sbpy_takes_our_table_and_we_take_it_back(sbpy_orbit, varied):
    theirs = sbpy_orbit.from_table(varied[:3].to_table())
    assert u.allclose(theirs["argper"][1:], 30 * u.deg)
    assert u.allclose(theirs["Omega"], 80 * u.deg)
    assert theirs["targetname"][0] == "(1) A"
    assert_array_equal(state(Orbit.from_table(theirs)), state(varied[:3]))


def test_the_mpcs_epoch_is_tt_although_sbpy_calls_it_utc(sbpy_orbit):
    mislabelled = Time([2460000.5], format="jd", scale="utc")
    columns = dict(orbit().to_table()["a", "e", "inc", "node", "w", "M"].columns)
    columns |= {"desig": ["2020 AB"], "number": [None], "epoch": mislabelled, "Tp": mislabelled}
    found = Orbit.from_table(sbpy_orbit.from_dict(columns))
    assert abs(found.epoch - Time(2460000.5, format="jd", scale="tt")) < 1 * u.us


def test_horizons_elements_and_vectors_as_astroquery_gives_them():
    """A circle of 1 au in the ecliptic, whose speed shows which GM was used."""
    common = {"targetname": ["X"], "datetime_jd": [2460000.5] * u.day, "H": [3.3] * u.mag}
    angles = dict.fromkeys(("incl", "Omega", "w", "M", "nu"), [0.0] * u.deg)
    elements = Table(common | angles | dict.fromkeys("aqQ", [1.0] * u.au) | {"e": [0.0]})
    elements["e"].unit = u.Unit("---", parse_strict="silent")
    vectors = Table(common | dict(zip(VECTORS, np.c_[[1, 0, 0, 0, DE440_GM**0.5, 0]], strict=True)))
    assert_same_state(state(Orbit.from_table(elements)), state(Orbit.from_table(vectors)), 1e-15)
    assert_allclose(Orbit.from_table(vectors, frame="equatorial").inc.value, 84381.448 / 3600)


def test_mpc_result_as_astroquery_gives_it():
    row = {
        "designation": "C/2023 A1", "number": None, "eccentricity": "1.2", "inclination": "10",
        "ascending_node": "80", "argument_of_perihelion": "30", "perihelion_distance": "0.5",
        "semimajor_axis": None, "mean_anomaly": None, "origin": 0, "epoch": "2023-02-25.0",
        "epoch_jd": "2460000.5", "perihelion_date_jd": "2459900.5", "non_grav_a1": "7.8",
    }  # fmt: skip
    found = Orbit.from_table([row])["C/2023 A1"]
    assert abs(found.epoch - Time(2460000.5, format="jd", scale="tt")) < 1 * u.us
    assert_same_state(state(found), state(comet(0.5, 1.2)), 1e-9)
    assert_allclose([found.nongrav.A1.value, found.nongrav.r0.value], [7.8e-8, 2.808])


def test_sbdb_result_as_astroquery_gives_it():
    angles = dict(zip(("i", "om", "w", "ma", "w_sig"), [10, 80, 30, 100, 1] * u.deg, strict=True))
    terms = {"A2": 1e-13 * ACCELERATION, "A2_kind": "EST", "R0": 2 * u.au, "S0": 1.0}
    elements = {"a": 2.5 * u.au, "e": 0.2, **angles}
    reply = {
        "object": {"fullname": "9 Test (2000 AA)"},
        "orbit": {"epoch": 2460000.5 * u.day, "elements": elements, "model_pars": terms},
        "phys_par": {"H": 12.0, "H_sig": None},
    }
    with pytest.warns(MinorBodyWarning, match="not modelled: S0"):
        found = Orbit.from_table(reply)["Test"]
    assert_same_state(
        state(found), state(orbit()) * np.repeat([1, (DE440_GM / K2) ** 0.5], 3), 1e-14
    )
    assert (found.H.value, found.nongrav.A2.value, found.nongrav.r0.value) == (12, 1e-13, 2)


def test_derived_elements_agree_with_jpls(reference):
    jpl = Table.read(reference / "close_approach/sbdb_query_neos_2020.csv.gz", format="ascii.csv")
    found = Orbit.from_table(jpl["full_name", "epoch", "e", "a", "i", "om", "w", "ma"])
    assert_allclose(found.q.value, jpl["q"], rtol=1e-10)
    turns = (found.tp.jd - jpl["tp"]) / jpl["per"]  # JPL's is not always the nearest perihelion
    assert_allclose((turns - turns.round()) * jpl["per"], 0, atol=1e-5)
