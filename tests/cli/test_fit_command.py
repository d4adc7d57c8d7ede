from pathlib import Path

from astropy.table import Table, vstack

import minorbody_astropy as mb


def test_all_objects_are_reported_and_those_that_converge_written(minorbody):
    good = mb.read_observations("example:astrometry.obs")
    short = good[:3].copy()
    short["name"] = "SHORT01"
    vstack([short, good]).write("both.ecsv")
    assert "--all" in minorbody("fit both.ecsv", status=1).err
    report = minorbody("fit both.ecsv --all -o orbits.ecsv --residuals residuals.csv").out
    assert "1 of 2 fits converged" in report
    assert "too short" in report
    assert mb.read_orbits("orbits.ecsv").name.tolist() == ["SYNTH01"]
    assert Table.read("residuals.csv")["name"].tolist() == ["SHORT01"] * 3 + ["SYNTH01"] * 30
    failed = minorbody("fit both.ecsv --all --object SHORT01 -o none.ecsv", status=1)
    assert "no fit has converged" in failed.err
    assert "one object" in minorbody("fit both.ecsv --all --plot x.png", status=1).err


def test_a_missing_table_of_biases(minorbody):
    assert "bias.dat" in minorbody("fit example:astrometry.obs --bias-table x.dat", status=1).err


def test_radar_comes_in_a_second_file_and_has_its_own_panel(minorbody, reference):
    files = " ".join(str(reference / f"radar/101955_bennu{end}") for end in (".obs", "_radar.txt"))
    report = minorbody(f"fit {files} --model de440 --plot fit.svg").out
    assert "Radar: " in report
    assert "--fit A2" in report
    assert "Doppler" in Path("fit.svg").read_text()
