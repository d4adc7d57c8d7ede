"""Atomic writes, and tables written a chunk at a time."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable, vstack
from astropy.time import Time
from astropy.utils.masked import Masked

import minorbody_astropy as mb
from minorbody_astropy._tables._output import write_table


def chunk(masked=False):
    ra = [0.1 + 0.2, 1e-300] * u.deg
    return QTable(
        {
            "name": ['a "b", c', "#d"],
            "time": Time(["2020-04-13 21:46:01.250", "2020-01-01 00:00:00.000"]),
            "ra": Masked(ra, [False, True]) if masked else ra,
            "impact": [True, False],
        },
        meta={"model": "de200"},
    )


@pytest.mark.parametrize("suffix", ["ecsv", "csv", "fits", "xml"])
def test_chunks_make_one_table_with_its_masks(suffix, tmp_path):
    path = tmp_path / f"table.{suffix}"
    assert write_table(iter([chunk()[:0], chunk(), chunk(masked=True)]), path) == 4
    table = QTable.read(path)
    assert table["name"].tolist() == ['a "b", c', "#d"] * 2
    assert str(table["time"][2]) == "2020-04-13 21:46:01.250"
    assert table["ra"].mask.tolist() == [False, False, False, True]
    assert np.asarray(table["ra"])[:3].tolist() == [0.1 + 0.2, 1e-300, 0.1 + 0.2]


@pytest.mark.parametrize("suffix", ["ecsv", "csv", "fits", "xml"])
def test_a_time_in_another_scale_cannot_pass_for_utc(suffix, tmp_path):
    write_table(QTable({"time": Time(["2020-04-13 21:46"], scale="tt")}), tmp_path / f"t.{suffix}")
    table = QTable.read(tmp_path / f"t.{suffix}")
    assert table.colnames == ["time" if suffix == "ecsv" else "time_tt"]
    assert str(table[0][0]) == "2020-04-13 21:46:00.000"


def test_ecsv_restores_what_astropy_would(tmp_path):
    table = vstack([chunk(), chunk()])
    write_table(table, tmp_path / "table.ecsv")
    found = QTable.read(tmp_path / "table.ecsv")
    assert found.meta == {"model": "de200"}
    assert all(np.all(found[name] == table[name]) for name in table.colnames)


@pytest.mark.parametrize("suffix", ["ecsv", "csv", "fits", "xml"])
def test_an_empty_table_keeps_its_columns(suffix, tmp_path):
    write_table(chunk()[:0], tmp_path / f"table.{suffix}")
    assert QTable.read(tmp_path / f"table.{suffix}").colnames == chunk().colnames


@pytest.mark.parametrize("suffix", ["ecsv", "fits"])
@pytest.mark.parametrize(
    ("failure", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), mb.MinorBodyError)],
)
def test_an_interrupted_write_leaves_the_old_file_whole(suffix, failure, raised, tmp_path):
    def chunks():
        yield chunk()
        raise failure

    (path := tmp_path / f"table.{suffix}").write_text("old")
    with pytest.raises(raised):
        write_table(chunks(), path, overwrite=True)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_a_file_is_replaced_only_on_request_and_keeps_its_link_and_mode(tmp_path):
    (real := tmp_path / "real.csv").write_text("old")
    real.chmod(0o600)
    (link := tmp_path / "link.csv").symlink_to(real)
    with pytest.raises(FileExistsError, match="overwrite"):
        write_table(chunk(), link)
    write_table(chunk(), link, overwrite=True)
    assert real.read_text().startswith("name,time")
    assert (link.is_symlink(), real.stat().st_mode & 0o777) == (True, 0o600)


def test_a_target_that_cannot_be_a_file(tmp_path):
    with pytest.raises(mb.MinorBodyError, match="there is no folder"):
        write_table(chunk(), tmp_path / "absent" / "table.csv")
    with pytest.raises(mb.MinorBodyError, match="not an ordinary file"):
        write_table(chunk(), tmp_path, overwrite=True, format="csv")
