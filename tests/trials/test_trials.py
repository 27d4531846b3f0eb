"""Trials as scenarios."""

import numpy as np
import pandas as pd
import pytest

import almass_py
from almass_py import InputError, Results, Scenario, Study
from almass_py.core import declare
from almass_py.osmia import Female, OsmiaParameters, OsmiaPopulationManager
from almass_py.scenario import simulate
from almass_py.studies.validation import validate
from tests.trials.tunnels import SPRAY, TRIAL, tunnel

ALL_AT_ONCE = {"settling_days": 2, "emergence_delay_shape": [1], "cage_idle_hours": 0, "prenesting_days": 0}
COUNTS = "tunnel,treatment,date,females,cells\n" + "".join(
    f"{name},{name[0]},2020-{date},{females},{cells}\n"
    for name, females, sums in (("C1", 30, (10, 200)), ("C2", 34, (14, 240)), ("T1", 20, (9, 40)))
    for date, cells in zip(("04-27", "05-09"), sums, strict=True)
)


def test_caged_females_are_lost_by_the_hours_flown_and_not_by_the_days(tmp_path):
    hours = np.where(np.arange(31) % 3 == 0, 12, 0)
    values = ALL_AT_ONCE | {"settling_share": 0.5, "cage_mortality_factor": 5, "nests_possible": 20}
    counts = simulate(tunnel(tmp_path, hours, parameters=values)).trial
    flown_by_dawn = np.cumsum([0, *hours[3:-1]])
    assert list(counts.females[:3]) == [0, 0, 0]
    assert list(counts.females[3:]) == pytest.approx(30 * np.exp(-0.01 * flown_by_dawn), abs=0.8)
    assert (counts.cells.diff()[1:] > 0).tolist() == (hours[1:] > 0).tolist()


@pytest.mark.parametrize(("caged", "cells"), [(True, 5), (False, 11)])
def test_only_a_caged_female_works_slowly(tmp_path, caged, cells):
    """Five days of ten hours, at 4.5 hours for a son's cell."""
    only_sons = {"daughter_share_by_mass": [0, 0], "daughter_share_by_age[1]": 0, "nest_cells_min": 30}
    values = ALL_AT_ONCE | only_sons | {"settling_share": 1, "cage_pace": 0.5, "female_mortality": 0}
    assert simulate(tunnel(tmp_path, trial={"caged": caged}, parameters=values)).trial.cells[7] == 60 * cells


def test_an_early_spray_reaches_those_that_have_not_yet_settled(tmp_path):
    early, late = (simulate(tunnel(tmp_path, applications=[SPRAY | {"day": day}])) for day in ("04-17", "04-27"))
    assert early.trial.control_females[5] < 0.1 * early.summary["most_females"]
    assert early.summary["effect_on_females"] == pytest.approx(late.summary["effect_on_females"], abs=3)


def test_a_sprayed_trial_has_its_own_control_and_is_stored_whole(tmp_path):
    trial = {"control_tunnels": ["c1", "C2"]}
    results = almass_py.run(tunnel(tmp_path, counts=COUNTS, trial=trial, applications=[SPRAY]), out=tmp_path / "out")
    counts, unsprayed = results.trial, simulate(tunnel(tmp_path, trial={"female_cocoons": 120})).trial
    assert list(counts.control_cells * 2) == pytest.approx(list(unsprayed.cells))
    assert counts.females[:16].equals(counts.control_females[:16]) and counts.females[16] < counts.control_females[16]
    assert results.observed[["cells", "control_cells", "control_cells_se"]].values.tolist() == [
        [9, 12, 2],
        [40, 220, 20],
    ]
    errors = counts.cells[[15, 27]] - [9, 40]
    assert results.summary["nrmse_cells"] == pytest.approx(np.sqrt((errors**2).mean()) / 24.5)
    stored = Results.load(tmp_path / "out")
    pd.testing.assert_frame_equal(stored.trial, counts)
    assert len(stored.plot("Cells built so far").axes[0].containers) == 2
    assert Scenario.parse(stored.record["scenario"]).trial.release.day == 12


def test_no_dose_equals_the_control(tmp_path):
    counts = simulate(tunnel(tmp_path, applications=[SPRAY | {"rate_g_ha": 0}])).trial
    assert counts.cells.equals(counts.control_cells) and counts.females.equals(counts.control_females)


@pytest.mark.parametrize("crop", ["phacelia", "orchard"])
def test_another_crop_gives_the_same_doses(tmp_path, crop):
    def doses(crop):
        return list(
            simulate(tunnel(tmp_path, trial={"crop": crop}, applications=[SPRAY | {"crop": crop}])).doses.p90_ng
        )

    assert doses(crop) == pytest.approx(doses("oilseed_rape"), rel=0.05)


def test_a_users_rule_and_parameter_act_in_a_trial(tmp_path):
    class Values(OsmiaParameters):
        idle_days: int = declare(0, "days", "More days before work", source="invented")

    class Late(Female):
        def prenest(self):
            super().prenest()
            self.first_working_day = np.minimum(self.first_working_day + self.parameters.idle_days, 366)

    class Model(OsmiaPopulationManager):
        parameter_class, female_class = Values, Late

    own = tunnel(tmp_path).with_plugin(Model)
    assert simulate(own).trial.equals(simulate(tunnel(tmp_path)).trial)
    assert simulate(own.with_values({"idle_days": 40})).summary["cells"] == 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"trial": {"last_day": "2020-04-01"}}, "not after the release"),
        ({"trial": {"last_day": "2020-05-30"}}, "must cover 2020-04-12 to 2020-05-30"),
        ({"trial": {"release": 103}}, "is no date"),
        ({"trial": {"crop": "rape"}}, "oilseed_rape"),
        ({"applications": [SPRAY | {"crop": "orchard"}]}, "would reach no bee"),
        ({"applications": [SPRAY | {"day": "06-05"}]}, "after the trial's last day"),
        ({"applications": [SPRAY | {"day": "flowering"}]}, "Give the date"),
        ({"applications": [SPRAY | {"share_of_fields": 0.5}]}, "one field"),
        ({"landscape": {"size_km": 1}}, "does not use this"),
        ({"model": "honeybee"}, "only the red mason bee"),
        ({"years": 2}, "at most 1"),
        ({"counts": COUNTS}, "averaged over treatment"),
        ({"counts": COUNTS, "trial": {"tunnels": "C3"}}, "no tunnel 'C3'"),
        ({"counts": "date,cells\n2020-04-27,50\n2020-04-30,10\n"}, "line 3: cells fall"),
        ({"counts": "date,cells\n2019-04-27,50\n"}, "outside the trial"),
        ({"counts": "date,cells\n2020-04-27,5\n2020-04-27,6\n"}, "counted twice"),
        ({"counts": "date,nesting females,cells\n2020-04-27,5,5\n"}, "Call it females"),
        ({"counts": "date,females\n2020-04-27,-99\n"}, "is no count"),
        ({"counts": "date,females\n05/04/2020,9\n"}, "Write dates like"),
    ],
)
def test_what_could_mislead_is_refused(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        tunnel(tmp_path, **changes).check()


def test_counts_are_read_as_a_spreadsheet_saves_them(tmp_path):
    saved = "Trial 7\n\nDate;Cage;Females;New cells\n30.04.2020;1;;5\n27.04.2020;1;30,5;10\n;;;\n"
    observed = simulate(tunnel(tmp_path, counts=saved)).observed
    assert observed[["date", "cells"]].values.tolist() == [["2020-04-27", 10], ["2020-04-30", 15]]
    assert list(observed.females) == pytest.approx([30.5, np.nan], nan_ok=True)


def test_calibrate_finds_the_value_behind_the_counts(tmp_path):
    counts = simulate(tunnel(tmp_path, parameters={"settling_share": 0.9})).trial[::3].to_csv(index=False)
    tunnel(tmp_path, counts=counts).save(tmp_path / "trial.toml")
    tables = {"scenario": "trial.toml", "calibration": {"factors": ["settling_share"], "max_trials": 10}}
    fit = almass_py.calibrate(Study.parse(tables, folder=tmp_path), out=tmp_path / "fit", workers=1)
    assert fit.values["settling_share"] == pytest.approx(0.9, abs=0.02)
    assert "The fitted model beside the counts" in (tmp_path / "fit" / "report.html").read_text("utf-8")


def test_the_published_trials_are_met_or_known_to_be_missed(real_data):
    table = validate("osmia", trials=real_data / "toxicity").table.set_index("label")
    assert (table.verdict == np.where(table.known_miss == "", "met", "known miss")).all()
    # As worked out from the counts of Schmolke et al. 2024: the change and its standard error.
    for label, published in (("Females after 3 days", (-22, 16)), ("Cells after the spray (fitted)", (-75, 6))):
        assert (table.published[label], table.tolerance[label] / 2) == pytest.approx(published, abs=0.6)
    assert table.group.value_counts().tolist()[::2] == [12, 6]
    missed = table.index[(table.verdict != "met") & ~table.group.str.contains("fields")]
    assert list(missed) == ["Females after 24 days, each tunnel over its own count before"]


_KILLS_LARVAE = {"effect_model": "none", "larval_ld50_ng": 0.01, "larval_slope": 2}


@pytest.mark.parametrize(
    ("use", "loss"),
    [
        ({"substance": "x", "day": "04-20"}, "cells whose brood is not poisoned"),
        ({"day": TRIAL["last_day"][5:], "rate_g_ha": 4000}, "females not poisoned"),
    ],
)
def test_deaths_that_the_count_of_cells_hides_withhold_met(tmp_path, use, loss):
    treatment = {"applications": [SPRAY | use], "substances": {"x": _KILLS_LARVAE} if use.get("substance") else {}}
    tables = {"scenario": tunnel(tmp_path), "threshold": 0.1, "replicates": 3, "treatments": {"spray": treatment}}
    found = almass_py.assess(Study.parse(tables), workers=1)
    assert found.summary.set_index("endpoint").verdict["cells"] == "met"
    assert found.verdicts == {"spray": "undecided"}
    assert f"other losses do not: {loss}" in found.findings["spray"]


def test_a_treatment_that_also_puts_out_more_bees_is_told_that_the_gain_may_hide_harm(tmp_path):
    treatment = {"applications": [SPRAY], "trial": {"female_cocoons": 600}}
    tables = {"scenario": tunnel(tmp_path), "replicates": 1, "treatments": {"spray": treatment}}
    assert "a gain may hide the harm" in almass_py.assess(Study.parse(tables), workers=1).findings["spray"]
