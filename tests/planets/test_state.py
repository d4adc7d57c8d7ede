import runpy
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import get_body_barycentric_posvel, solar_system_ephemeris
from astropy.time import Time
from numpy.testing import assert_allclose

from minorbody_astropy import MinorBodyError, planets

DE200_AU = u.Unit(149597870.66 * u.km)
TESTPO_BODIES = (
    *("mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune", "pluto"),
    *("moon", "sun", "barycenter", "earth-moon-barycenter"),
)

# A published worked example: barycentric states at MJD 51550 TDB, in au and au/day.
WORKED_EXAMPLE = """
mercury -0.0157146037773 -0.4124302728343 -0.2189183827777 0.0224927643812 0.0016303055756 -0.0014608292202
venus -0.7124583436473 -0.1497006396575 -0.0224414714450 0.0039069435935 -0.0180772977203 -0.0083796368453
earth -0.2779139100353 0.8646414950798 0.3750900188822 -0.0168203846191 -0.0044149810328 -0.0019135407775
mars 1.3849915395478 0.0746548334154 -0.0031070951592 -0.0001616090105 0.0137836542532 0.0063267005983
jupiter 3.9687941271309 2.7661484980882 1.0890153139375 -0.0046159401899 0.0058381325777 0.0026148831116
saturn 6.3756485427397 6.1913509059278 2.2828517150820 -0.0043004612336 0.0035085223832 0.0016340850254
uranus 14.4394987113804 -12.4954001100514 -5.6768979306772 0.0026805086789 0.0024578177110 0.0010385445137
neptune 16.8191802798003 -22.9735014098319 -9.8219137207224 0.0025836465122 0.0016630478881 0.0006163741824
pluto -9.8664534969955 -27.9880670084820 -5.7615769897453 0.0030346526848 -0.0011327706700 -0.0012678310193
moon -0.2770524516587 0.8622660573984 0.3741307547728 -0.0162906217746 -0.0042223682427 -0.0018847973637
sun -0.0071095289382 -0.0026793654791 -0.0009376115142 0.0000054239976 -0.0000067173997 -0.0000030164210
"""  # noqa: E501


def in_de200_units(body, time):
    if body == "barycenter":
        return np.zeros(6)
    position, velocity = planets.state(body, time)
    return np.append(position.to_value(DE200_AU), velocity.to_value(DE200_AU / u.day))


def test_every_test_point_of_jpl(reference):
    lines = (reference / "de200" / "testpo.200").read_text().split("EOT")[1].splitlines()
    errors = []
    for _, _, jd, target, center, axis, value in map(str.split, filter(str.strip, lines)):
        if 2436912.5 <= float(jd) <= 2473488.5 and int(target) <= len(TESTPO_BODIES):
            time = Time(float(jd), format="jd", scale="tdb")
            one, other = (in_de200_units(TESTPO_BODIES[int(i) - 1], time) for i in (target, center))
            errors.append((one - other)[int(axis) - 1] - float(value))
    assert len(errors) > 1000
    assert np.abs(errors).max() < 1e-12


@pytest.mark.parametrize("row", WORKED_EXAMPLE.strip().splitlines(), ids=lambda row: row.split()[0])
def test_worked_example(row):
    body, *printed = row.split()
    error = in_de200_units(body, Time(51550, format="mjd", scale="tdb")) - np.double(printed)
    assert np.abs(error[:3]).max() < (7e-7 if body == "pluto" else 2e-7)
    assert np.abs(error[3:]).max() < 1e-8


@pytest.mark.parametrize("kernel", ["de200", "de440"])
def test_astropy_reads_the_same_states_from_the_file(kernel):
    time = Time(np.linspace(2437000.25, 2473000.25, 6).reshape(2, 3), format="jd", scale="tdb")
    with solar_system_ephemeris.set(planets.kernel_path(kernel)):
        for body in solar_system_ephemeris.bodies:
            expected = get_body_barycentric_posvel(body, time)
            for ours, theirs in zip(
                planets.state(body, time, kernel=kernel), expected, strict=True
            ):
                assert_allclose(ours.value, theirs.get_xyz(-1).to_value(ours.unit), 0, 5e-14)


def test_origin_may_be_any_body():
    position, _ = planets.state("Moon", Time("2016-11-14 11:23"), origin="EARTH")
    assert np.linalg.norm(position).to_value(u.km) == pytest.approx(356509, abs=1)  # a perigee


def test_both_ends_of_the_span_are_inside():
    ends = Time([2436912.5, 2473488.5], format="jd", scale="tdb")
    ours, _ = planets.state("earth", ends, origin="sun")
    later, _ = planets.state("earth", ends, origin="sun", kernel="de440")
    assert u.allclose(ours, later, rtol=0, atol=100 * u.km)


@pytest.mark.parametrize(
    ("date", "kernel", "message"),
    [
        ("1950-01-01", "de200", '1950-01-01.*DE200.*1959-12-10.*2060-01-30.*"de440"'),
        ("2700-01-01", "de440", "DE440.*DE441"),
    ],
)
def test_a_time_outside_the_kernel_is_refused(date, kernel, message):
    with pytest.raises(ValueError, match=message) as caught:
        planets.state("mars", Time(date, scale="tdb"), kernel=kernel)
    assert isinstance(caught.value, MinorBodyError)


def test_unknown_names_are_refused():
    with pytest.raises(MinorBodyError, match=r"'jupitre'.*jupiter"):
        planets.state("jupitre", Time("2020-01-01"))
    with pytest.raises(FileNotFoundError, match="de999"):
        planets.state("mars", Time("2020-01-01"), kernel="de999")


def test_the_tool_rebuilds_the_packaged_kernel(reference, tmp_path):
    tool = runpy.run_path(Path(__file__).parents[2] / "tools" / "build_de200.py")
    tool["build"](reference / "de200", tmp_path / "built.bsp")
    assert (tmp_path / "built.bsp").read_bytes() == Path(planets.kernel_path()).read_bytes()
