import pytest

from almass_py import InputError
from almass_py.laboratory import read_groups
from almass_py.laboratory._doubts import without_a_rise

HEADER = "group,day,alive,exposure\n"
ROWS = "C,0,20,0\nC,1,19,0\nT,0,20,1500\nT,1,7,1500\n"
IN_UG = ROWS.replace("1500", "1.5")
OPENGUTS = (
    "A test\n\nSurvival time [d]\tC\tT\n0\t20\t20\n1\t19\t7\n2\t-\t-\n\n"
    "Concentration unit:\tug/bee/day\nConcentration time [d]\tT\tC\n0\t1.5\t0\n"
)
WRITE_TABLE = '"replicate" "time" "Nsurv" "conc"\n"1" "C" 0 20 0\n"2" "C" 1 19 0\n"3" "T" 0 20 1500\n"4" "T" 1 7 1500\n'


def read(tmp_path, text, test="", ng_per_unit=None, encoding="utf-8"):
    (tmp_path / "test.csv").write_text(text, encoding)
    return read_groups([tmp_path / "test.csv"], [test], ng_per_unit=ng_per_unit, steps=False)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (HEADER + ROWS + "Total,2,66,3000\n", {}),
        (HEADER + "T,1,7,\nc,1,19,\nt,0,20,1500\nC,0,20,0\n", {}),
        (
            "Treatment,Time (h),Survivors,Dose (µg a.s./bee/day)\n" + IN_UG.replace(",1,", ",24,"),
            {"encoding": "cp1252"},
        ),
        ("group,day,alive,exposure_ug\n" + IN_UG, {}),
        (HEADER + ",(d),(n),(µg/bee/day)\n" + IN_UG, {"encoding": "utf-16"}),
        ("group,day,alive,exposure,unit\n" + IN_UG.replace("\n", ",ug/bee/d\n"), {}),
        ((HEADER + IN_UG).replace(",", ";").replace(".", ","), {"ng_per_unit": 1000}),
        (OPENGUTS, {}),
        ("replicate,time,Nsurv,conc\n" + IN_UG, {"ng_per_unit": 1000}),
        ("replicate,time,Nsurv,conc\n" + ROWS.replace(",19,0", ",19,NA") + "T,0.5,NA,1500\n", {"ng_per_unit": 1}),
        (WRITE_TABLE, {"ng_per_unit": 1}),
        (OPENGUTS.replace("\t", "   "), {}),
        (OPENGUTS.replace("\t", ";").replace(".", ","), {}),
        (OPENGUTS.replace("ug/bee/day", "mg/kg").replace("1.5", "50"), {"ng_per_unit": 30}),
    ],
)
def test_ways_to_write_one_test(tmp_path, text, options):
    groups = read(tmp_path, text, **options)
    found = {one.name.upper(): (one.days.tolist(), one.alive.tolist(), set(one.exposure), one.unit) for one in groups}
    assert found == {"C": ([0, 1], [20, 19], {0}, "ng/bee/day"), "T": ([0, 1], [20, 7], {1500}, "ng/bee/day")}


@pytest.mark.parametrize(
    "text", ["Doses in µg\n" + HEADER + ROWS, "group,day,alive,conc\n" + ROWS, OPENGUTS.replace("ug/bee/day", "µM")]
)
def test_an_exposure_that_may_be_in_another_unit_is_not_taken_for_ng(tmp_path, text):
    assert all(group.unit != "ng/bee/day" for group in read(tmp_path, text))


def test_replicates_are_groups(tmp_path):
    text = "group,day,alive,exposure,replicate\n" + ROWS.replace("\n", ",a\n") + ROWS.replace("\n", ",b\n")
    assert [group.name for group in read(tmp_path, text)] == ["C a", "T a", "C b", "T b"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + ROWS + "T,2,9,1500\n", "line 6: 'T' rises from 7 to 9"),
        (HEADER + ROWS + "T,1,5,1500\n", "two counts for day 1"),
        (HEADER + ROWS + "T,2,0.3,1500\n", "whole number"),
        (HEADER + ROWS + "T,2,3,-1\n", "line 6: the day and exposure"),
        (HEADER + ROWS + ",2,3,1500\n", "line 6 has no group"),
        (HEADER + ROWS + "U,1,3,10\n", "on day 0"),
        (HEADER + ROWS.replace("1500", ""), "'T' has no exposure"),
        (HEADER + ROWS * 6000, "limit of 20000 rows"),
        (HEADER + ROWS + "Toxic reference,0,20,5\nToxic reference,1,2,5\n", "'Toxic reference' had another substance"),
        (HEADER + ROWS + "Positive control,0,20,0\nPositive control,1,2,0\n", "'Positive control' had another"),
        (OPENGUTS.replace("\tC\tT", "".join(f"\tT{n}" for n in range(8000))), "limit of 1,000 columns"),
        (OPENGUTS.replace("\tC\tT", "".join(f"\tT{n}" for n in range(201))), "limit of 200 groups"),
        ("group,day,dead,exposure\n" + ROWS, "needs the columns"),
        ("group,day,alive (%),exposure\n" + ROWS, "is a share"),
        ("group,time,alive,exposure\n" + ROWS.replace(",1,", ",48,"), "days or hours"),
        (OPENGUTS.replace("ug/bee/day", "ug/bee"), "--test acute-oral"),
        (OPENGUTS.replace("T\tC", "T\tD"), "same groups"),
        (OPENGUTS.replace("\t", " ").replace("19 ", ""), "line 5 should have 3 cells"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


def test_morse_replicates_that_share_their_labels_are_told_apart_by_dose(tmp_path):
    rows = "".join(f"{dose},{day},{9 - day},{cage}\n" for dose in (0, 5) for cage in "AB" for day in (0, 1))
    groups = read(tmp_path, "conc,time,Nsurv,replicate\n" + rows, ng_per_unit=1)
    assert [group.name for group in groups] == ["0 A", "0 B", "5 A", "5 B"]


def test_what_a_table_leaves_open_is_told(tmp_path):
    told = " ".join(read(tmp_path, "group,time,alive,exposure\n" + ROWS.replace("1500", "1.500"))[0].guesses)
    assert all(words in told for words in ("taken as 1.5", "to be in days", "chronic feeding", "no unit of exposure"))
    assert not read(tmp_path, OPENGUTS)[0].guesses


def test_a_test_that_contradicts_the_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="Leave out --test acute-oral"):
        read(tmp_path, "group,day,alive,exposure,test\n" + ROWS.replace("\n", ",chronic\n"), test="acute-oral")


def ends(tmp_path, days, start=30, **groups):
    rows = (f"{name},0,{start},{dose}\n{name},{days},{alive},{dose}\n" for name, (dose, alive) in groups.items())
    (tmp_path / "ends.csv").write_text(HEADER + "".join(rows), "utf-8")
    return read_groups([tmp_path / "ends.csv"], [""], ng_per_unit=None, steps=False)


@pytest.mark.parametrize(
    ("days", "start", "groups", "advice"),
    [
        (10, 30, {"C": (0, 29), "T": (250, 28)}, 'chronic_ldd50_ng = "> 250 ng"'),
        (2, 30, {"C": (0, 29), "T": (250, 28)}, "Nor does the test prove a limit"),
        (10, 4, {"C": (0, 3), "T": (250, 3)}, "Nor does the test prove a limit"),
        (10, 30, {"T1": (100, 1), "T2": (250, 1)}, "no dose here is known to be harmless"),
        (10, 30, {"C": (0, 29), "R": (1, 0), "T1": (100, 29), "T2": (250, 28), "T3": (500, 1)}, "'R' may not belong"),
    ],
)
def test_a_limit_is_advised_only_where_the_counts_prove_it(tmp_path, days, start, groups, advice):
    told = without_a_rise(ends(tmp_path, days, start, **groups))
    assert advice in told and ('">' in told) == ('">' in advice)
