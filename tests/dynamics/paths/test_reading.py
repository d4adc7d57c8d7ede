import gzip
import pickle
import struct
from contextlib import nullcontext
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from jplephem.daf import DAF
from numpy.testing import assert_allclose, assert_array_equal

import minorbody_astropy as mb
from minorbody_astropy import Trajectory
from minorbody_astropy.planets._spk import SpkFile
from tests.dynamics.paths.spice import (
    DAY,
    add_table,
    days_of,
    loaded,
    new_kernel,
    our_states,
    spice_states,
    tdb,
)

DE200, DE440 = map(mb.planets.kernel_path, ("de200", "de440"))
HOURS = np.arange(49) * 3600.0
UNEVEN = HOURS + 900 * np.sin(HOURS)


def assert_same_states(ours, theirs):
    assert_allclose(ours[:, :3], theirs[:, :3], rtol=0, atol=1e-4)  # km
    assert_allclose(ours[:, 3:], theirs[:, 3:], rtol=0, atol=1e-7)


@pytest.fixture
def craft(tmp_path):
    with new_kernel(path := tmp_path / "craft.bsp") as handle:
        add_table(handle, 13, 4, HOURS)
    return path


@pytest.mark.parametrize(
    "name",
    [
        "spk/162173_ryugu_type01.bsp",
        "spk/162173_ryugu_type21.bsp",
        "spk/99942_apophis_199_type21.bsp",
        "spk/99942_apophis_220_type02.bsp",
        "spk/de441-1969.bsp",
        "spk/jwst_type13.bsp",
        "spk/neos_merged_type21.bsp",
        "spk/tess_type08.bsp",
        "events/10199_chariklo_nima_type03.bsp",
    ],
)
def test_every_body_of_a_real_kernel_is_as_cspice_has_it(reference, tmp_path, name):
    # CSPICE misreads the end of a file that is not a whole number of records, as one of these is.
    content = (reference / name).read_bytes()
    (whole := tmp_path / "whole.bsp").write_bytes(content + bytes(-len(content) % 1024))
    codes = list(SpkFile(whole).segments)
    is_of_de431 = "ryugu" in name or "apophis_199" in name
    with pytest.warns(mb.MinorBodyWarning, match="DE431") if is_of_de431 else nullcontext():
        bodies = Trajectory.read(reference / name, codes, model="de440")
    with loaded(DE440, whole):
        for code, body in zip(codes, bodies, strict=True):
            start, stop = days_of(body.start), days_of(body.stop)
            if "1969" in name:  # the days that all of its bodies have
                start, stop = -11116.5, -11108.5
            days = np.r_[start, np.random.default_rng(1).uniform(start, stop, 150), stop]
            days = days.clip(start + 1e-9, stop - 1e-9)
            assert_same_states(our_states(body, days), spice_states(code, days))


@pytest.mark.parametrize("kind", [8, 9, 12, 13])
@pytest.mark.parametrize("window", [2, 3, 6, 7])
def test_tables_of_states_are_interpolated_as_cspice_does(tmp_path, kind, window):
    seconds = HOURS if kind in (8, 12) else UNEVEN
    with new_kernel(path := tmp_path / "table.bsp") as handle:
        add_table(handle, kind, window, seconds)
    days = np.random.default_rng(2).uniform(seconds[0], seconds[-1], 100) / DAY
    with loaded(DE200, path):
        assert_same_states(our_states(Trajectory.read(path), days), spice_states(-5, days))


@pytest.mark.parametrize(("kind", "dimension"), [(1, 15), (21, 20)])
def test_difference_arrays_are_summed_as_cspice_does(craft, kind, dimension):
    rng, ends = np.random.default_rng(3), np.array([5.0, 9.0, 16.0]) * DAY
    records = [
        [
            end,
            *np.cumsum(rng.uniform(3, 6, dimension)) * DAY,
            *rng.normal(size=6) * [1e8, 20, 1e8, 20, 1e8, 20],
            *rng.normal(size=3 * dimension) * 1e-6,
            *(9, 8, 5, 7),
        ]
        for end in ends
    ]
    trailer = [len(ends)] if kind == 1 else [dimension, len(ends)]
    with craft.open("r+b") as file:
        words = np.concatenate([np.ravel(records), ends, trailer])
        DAF(file).add_array(b"test", (0.0, ends[-1], 2000433, 10, 1, kind), words)
        file.write(bytes(-file.seek(0, 2) % 1024))
    days, eros = rng.uniform(0, 16, 50), Trajectory.read(craft, 433)
    assert eros.name == "(433)"
    with loaded(craft):
        assert_same_states(our_states(eros, days), spice_states(2000433, days))


def test_frames_centres_and_the_order_of_segments_are_honoured(tmp_path):
    with new_kernel(path := tmp_path / "tour.bsp") as handle:
        add_table(handle, 13, 4, HOURS, frame="ECLIPJ2000")
        add_table(handle, 9, 6, HOURS[10:20], center=301, radius=5000)
        add_table(handle, 8, 6, HOURS[15:30], center=-6)
        add_table(handle, 13, 4, HOURS, target=-6, center=4, radius=9000)
    days = np.random.default_rng(4).uniform(0, 2, 200)
    with loaded(DE200, path):
        assert_same_states(our_states(Trajectory.read(path, -5), days), spice_states(-5, days))


def test_a_gap_is_not_bridged_and_is_written_as_a_gap(tmp_path):
    with new_kernel(path := tmp_path / "gap.bsp") as handle:
        add_table(handle, 13, 4, HOURS[:13])
        add_table(handle, 13, 4, HOURS[36:])
    Trajectory.read(path).write(tmp_path / "copy.bsp")
    for craft in map(Trajectory.read, (path, tmp_path / "copy.bsp")):
        with pytest.warns(mb.MinorBodyWarning, match="no position of NAIF -5"):
            position, _ = craft.state(tdb([0.25, 1.0, 1.75]))
        assert np.isnan(position[:, 0]).tolist() == [False, True, False]
        with pytest.raises(mb.MinorBodyError, match="2000-01-04 is outside the trajectory"):
            craft.state(tdb(3.0))


def test_a_segment_covers_only_its_records(tmp_path):
    path = tmp_path / "excerpt.bsp"
    path.write_bytes(Path(DE200).read_bytes())
    with path.open("r+b") as file:
        daf = DAF(file)
        _, (*_, first, last) = next(s for s in daf.summaries() if s[1][2] == 399)
        origin, length, size, _ = daf.read_array(last - 3, last)
        words = np.append(daf.read_array(first, first + int(size) - 1), [origin, length, size, 1])
        daf.add_array(b"excerpt", (origin, 10 * DAY, 399, 3, 1, 2), words)
    assert_array_equal(
        mb.planets.state("earth", tdb(0.0), kernel=path)[0], mb.planets.state("earth", tdb(0.0))[0]
    )


def test_an_excerpt_whose_segments_claim_too_much(reference):
    path, time = (
        reference.parent / "faults/two_segment_excerpt_1969.bsp",
        ["1969-07-01", "1969-09-01"],
    )
    excerpt, whole = (mb.planets.state("earth", time, kernel=k)[0] for k in (path, "de440"))
    assert_allclose(excerpt.to_value(u.km), whole.to_value(u.km), rtol=0, atol=1e-3)


def test_a_barycentric_file_is_told_of_the_wrong_barycentre(tmp_path):
    with new_kernel(path := tmp_path / "barycentric.bsp") as handle:
        add_table(handle, 13, 4, HOURS, center=0, radius=3e8)
    Trajectory.read(path, model="de440")
    with pytest.warns(mb.MinorBodyWarning, match='860 km.*"de440"'):
        Trajectory.read(path)


def test_names_and_magnitudes_come_from_the_comments(reference):
    with pytest.warns(mb.MinorBodyWarning, match="made with DE431"):
        apophis = Trajectory.read(reference / "spk/99942_apophis_199_type21.bsp", model="de440")
    assert (apophis.name, *apophis._photometry[:2]) == ("99942 Apophis (2004 MN4)", 19.7, 0.25)
    chariklo = Trajectory.read(reference / "events/10199_chariklo_nima_type03.bsp", "chariklo")
    assert (chariklo.name, chariklo._photometry.H) == ("(10199) Chariklo", 6.7)
    assert Trajectory.read(reference / "spk/jwst_type13.bsp").name == "JWST"
    assert Trajectory.read(reference / "spk/tess_type08.bsp").name == "NAIF -95"


def test_a_file_of_several_bodies_needs_a_target(reference):
    path = reference / "spk/neos_merged_type21.bsp"
    with pytest.raises(mb.MinorBodyError, match=r"11 bodies.*\(99942\) \(NAIF 20099942\).*target="):
        Trajectory.read(path)
    with pytest.raises(KeyError, match="no body 'Eros'"):
        Trajectory.read(path, "Eros")
    for target in (99942, "99942", "(99942)", 20099942):
        assert Trajectory.read(path, target).name == "(99942)"


def test_two_line_elements_are_named(reference):
    with pytest.raises(mb.MinorBodyError, match=r"type 10 \(two-line elements\)"):
        Trajectory.read(reference / "spk/spherex_type10.bsp")


@pytest.mark.parametrize(
    ("summary", "message"),
    [
        ((-5, 399, 1, 5), r"type 5 \(two-body arcs\)"),
        ((-5, 399, 2, 8), "frame 2"),
        ((-5, 599, 1, 8), "about NAIF body 599"),
        ((-5, -5, 1, 8), "in a circle"),
    ],
)
def test_what_cannot_be_honoured_is_refused(craft, summary, message):
    with craft.open("r+b") as file:
        DAF(file).add_array(b"test", (0.0, DAY, *summary), [*np.ones(12), 0.0, DAY, 1, 2])
    with pytest.raises(mb.MinorBodyError, match=message):
        Trajectory.read(craft)


def patched(content, offset, layout, value):
    return (
        content[:offset] + struct.pack(layout, value) + content[offset + struct.calcsize(layout) :]
    )


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: b"", "empty"),
        (lambda content: content[:500], "cut short"),
        (lambda content: content[:-2000], "cut short"),
        (lambda content: b"name,a,e\n" * 500, "does not begin as one does"),
        (gzip.compress, "gzipped"),
        (lambda content: b"DAF/CK  " + content[8:], "another kind of SPICE kernel"),
        (lambda content: b"DAFETF NAIF DAF ENCODED TRANSFER FILE\n", "tobin"),
        (lambda content: content.replace(b"\r\n", b"\n"), "damaged"),
        (lambda content: patched(content, 12, "<I", 2**31), "not laid out"),
        (lambda content: patched(content, 1024, "<d", 2.0), "runs in a circle"),
        (lambda content: patched(content, 3072, "<d", np.nan), "damaged"),
        (lambda content: patched(content, 3072 + 8 * (7 * 49 + 1), "<d", 1e9), "does not hold"),
    ],
)
def test_a_foreign_or_damaged_file_gets_a_clear_error(craft, spoil, message):
    craft.write_bytes(spoil(craft.read_bytes()))
    with pytest.raises(mb.MinorBodyError, match=f"craft.bsp is not a whole SPK file: .*{message}"):
        Trajectory.read(craft)


def test_the_file_is_not_needed_again(craft):
    path = Trajectory.read(craft)
    expected = our_states(path, [0.5])
    craft.unlink()
    assert_array_equal(our_states(pickle.loads(pickle.dumps(path)), [0.5]), expected)
    with pytest.raises(FileNotFoundError):
        Trajectory.read(craft)
