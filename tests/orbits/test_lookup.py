import astropy.units as u
import pytest

from minorbody_astropy import MinorBodyError
from tests.orbits.examples import orbit

QUERIES = {
    "(433) Eros": ["433", "eros", "EROS", "(433)", "433 Eros", "00433", " Eros "],
    "(4330) Vivaldi": ["4330"],
    "99942 Apophis (2004 MN4)": ["99942", "apophis", "2004 mn4", "K04M04N", "(99942) Apophis"],
    "(360017) 2013 AA": ["a0017", "360017", "2013 AA"],
    "(100017) 1989 TN2": ["A0017", "1989TN2", "100017 (1989 TN2)"],
    "(697402) 2017 BX232": ["~0K8Q"],
    "2015 XN77": ["2015XN77", "2015 xn77", "K15X77N", "k15x77n"],
    "(2015 XN7)": ["2015 XN7"],
    "2007 TA418": ["K07Tf8A", "k07tf8a"],
    "2040 P-L": ["PLS2040", "2040 p-l"],
    "1620 Geographos": ["1620"],
    "954 Li (1921 JU)": ["954", "Li"],
    "(2688) Io": ["2688", "Io"],
    "(1679) van den Bos": ["van den bos"],
    "2010_TU149": ["2010 TU149", "K10TE9U"],
    "S5571": ["285571"],
    "K20A00B": ["2020 AB", "K20A00B"],
    "A/2018 V3": ["A/2018 V3", "a/2018v3", "AK18V030"],
    "C/1995 O1 (Hale-Bopp)": ["hale-bopp", "C/1995 O1", "1995 O1", "CJ95O010"],
    "1I/`Oumuamua": ["1I", "Oumuamua", "ʻOumuamua"],
    "2I/Borisov": ["2I/Borisov", "2i", "0002I"],
    "3I/ATLAS": ["3I"],
    "73P/Schwassmann-Wachmann": ["73P", "73P/Schwassmann-Wachmann"],
    "73P-BT/Schwassmann-Wachmann": ["73p-bt", "0073P     bt"],
    "101P/Chernykh": ["101P"],
    "101P/Chernykh-B": ["101P-B", "101p/chernykh-b"],
    "173P/Mueller": ["173P"],
    "Церера": ["церера"],
    "clone 1": ["clone 1"],
    "clone 12": ["Clone 12"],
}


@pytest.fixture(scope="module")
def catalogue():
    return orbit(name=list(QUERIES))


@pytest.mark.parametrize(("name", "query"), [(n, q) for n, qs in QUERIES.items() for q in [n, *qs]])
def test_found_by_any_part_in_any_form(catalogue, name, query):
    assert catalogue[query].name == name


def test_a_list_of_names_keeps_its_order(catalogue):
    assert catalogue[["3I", "Eros"]].name.tolist() == ["3I/ATLAS", "(433) Eros"]


def test_membership(catalogue):
    assert "eros" in catalogue
    assert "Vesta" not in catalogue


def test_two_matches_are_both_named(catalogue):
    with pytest.raises(MinorBodyError, match=r"matches 2 orbits: '73P/.*22.*'73P-BT/.*23"):
        catalogue["Schwassmann-Wachmann"]
    with pytest.raises(MinorBodyError, match="matches 2 orbits"):
        orbit(name=["C/2020 F3 (NEOWISE)"] * 2)["C/2020 F3"]


@pytest.mark.parametrize(("query", "near"), [("Apofis", "Apophis"), ("Xale-Bopp", "Hale-Bopp")])
def test_a_misspelling_gets_near_matches(catalogue, query, near):
    with pytest.raises(KeyError, match=f"did you mean '{near}'"):
        catalogue[query]


@pytest.mark.parametrize("query", ["", "43", "2015", "2040", "433 Apophis", "(", ".*", "P/1995 O1"])
def test_fragments_match_nothing(catalogue, query):
    with pytest.raises(KeyError, match="unknown object"):
        catalogue[query]


def test_a_name_selects_along_the_first_axis():
    grid = orbit(name=[["Eros"], ["Ceres"]], a=[1, 2, 3] * u.au)
    assert grid["ceres"].name.tolist() == ["Ceres"] * 3
    assert u.isclose(grid["ceres", 2]["Ceres"].a, 3 * u.au)
    with pytest.raises(MinorBodyError, match="ravel"):
        grid.reshape(3, 2)["Eros"]


@pytest.mark.parametrize("name", ["(285571) 2000 PQ9", "S5571"])
@pytest.mark.parametrize("query", ["s5571", "545571"])
def test_a_valid_packed_name_is_exact(name, query):
    assert query not in orbit(name=[name])


def test_a_packed_name_in_the_wrong_case_may_be_ambiguous():
    with pytest.raises(MinorBodyError, match="matches 2 orbits"):
        orbit(name=["2007 TA418", "2007 TA158"])["k07tf8a"]


def test_other_names_count_where_no_name_matches():
    both = orbit(name=["(136199) Eris", "1995 MM6"])._replace(
        aliases=["(2003 UB313) (1995 MM6)", ""]
    )
    assert [both[name].name for name in ("K03UV3B", "1995 MM6")] == both.name.tolist()
