"""A honey bee colony on a map, and the verdict on it."""

import base64
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings, strategies as st
from PIL import Image, ImageColor

import almass_py
from almass_py.assessment._draws import declared_for
from almass_py.core import day_of_year, merged_tables
from almass_py.design import changed
from almass_py.landscape import Habitats, Landscape, LandscapeSettings, load_farmland
from almass_py.scenario import Run, simulate
from almass_py.studies import Study
from almass_py.view._maps import Layers
from almass_py.view._plan import first_plan
from almass_py.view._runs import Runs
from almass_py.view._scene import scene
from tests.cohorts.colonies import (
    COUNTS,
    DOSSIER,
    FEEDER,
    ON_A_MAP,
    RESIDUES,
    SPRAY,
    assert_conserved,
    colony,
    loss,
    run,
)

SPRAYED = {**ON_A_MAP, "applications": [SPRAY], "substances": {"x": DOSSIER | RESIDUES}}


@pytest.fixture(scope="module")
def two_fields(tmp_path_factory):
    """3 km of bare land, with two like fields of 4 ha, 200 and 700 m east of its middle. The far one is treated."""
    raster = np.zeros((3000, 3000), np.uint16)
    raster[1400:1600, 1600:1800], raster[1400:1600, 2100:2300] = 1, 2
    folder = tmp_path_factory.mktemp("map") / "two"
    Landscape(raster, pd.DataFrame({"habitat": ["bare", "near", "far"]})).save(folder)
    landscape = {
        "path": str(folder),
        "habitats": [{"habitat": name, "like": "bare"} for name in ("near", "far")],
        "plants": [{"plant": "weed", "first_day": 100, "last_day": 250}],
        "flowers": [{"habitat": name, "plant": "weed", "pollen_mg_m2": 1000} for name in ("near", "far")],
    }
    return {"landscape": landscape, "weather": {"climate": "germany"}, "apiary": {"at": [1500, 1500]}}


def test_a_fields_share_falls_with_distance_and_the_residue_follows_it(two_fields):
    substance = {"effect_model": "none", "pollen_rud": 10, "nectar_rud": 1}
    use = {"substance": "x", "crop": "far", "rate_g_ha": 1000, "day": "06-01", "drift": "none"}
    results = run(**two_fields, applications=[use], substances={"x": substance})
    days = results.daily.set_index("day").join(results.ledger.set_index("day").drop(columns="year"))
    day = days.loc[day_of_year("06-10") :].query("flying_hours > 8").iloc[0]
    share = day["treated_nectar_share"]
    assert 250 * np.log((1 - share) / share) == pytest.approx(500, abs=64)  # distances are known to a tile
    assert day["treated_pollen_share"] == pytest.approx(share)
    assert day["nectar_distance_m"] == pytest.approx(200 + 500 * share, rel=0.15)
    mg = day["treated_nectar_share"] * (day["sugar_gathered_kg"] / 0.3 * 1 + day["pollen_gathered_kg"] * 10)
    assert results.residues.set_index("day")["brought_in_ug"][day.name] == pytest.approx(1000 * mg, rel=1e-3)


def test_a_spray_kills_the_foragers_on_its_field_and_not_a_mean_dose_of_all(two_fields):
    """On the field they get 8 LD50s, which shared among all would be about 1."""
    substance = {
        "contact_ld50_ng": 300,
        "contact_slope": 20,
        "effect_model": "log-logistic",
        "pollen_rud": 0,
        "nectar_rud": 0,
    }
    day = run(**two_fields).daily.query("day > 160 and flying_hours > 8").iloc[0]
    use = {"substance": "x", "crop": "far", "rate_g_ha": 1000, "day": "01-01", "offset_days": int(day["day"]) - 1}
    results = run({"contact_surface": 0}, **two_fields, applications=[use], substances={"x": substance})
    share = results.daily["treated_nectar_share"].max()
    assert share < results.annual["poisoned"][0] / day["foragers"] < 2.5 * share
    doses = results.daily_doses.set_index("test")
    assert doses["p99_ng"]["contact"] == pytest.approx(2400, rel=0.03)
    assert doses["p50_ng"]["contact"] == 0


def test_a_colony_starves_for_want_of_flowers_only_if_asked(two_fields):
    bare = two_fields | {"landscape": two_fields["landscape"] | {"flowers": []}}
    assert np.allclose(run(**bare).daily["workers"], run(weather=bare["weather"]).daily["workers"], rtol=1e-3)
    assert run({"flower_share": 0.1}, **bare).summary["final_workers"] == 0


def test_food_is_conserved_and_traced_to_the_map():
    scenario = colony(**SPRAYED)
    results = Run(scenario).finish()
    assert_conserved(results)
    assert results.annual["poisoned"][0] > 100
    assert results.maps["food_kg"].sum(axis=1) == pytest.approx(results.diet[["sugar_kg", "pollen_kg"]].sum(), rel=1e-4)
    assert results.diet["sugar_kg"].sum() == pytest.approx(results.annual["sugar_gathered_kg"][0], rel=0.02)
    assert any("too small" in notice for notice in results.notices)


def test_the_whole_year_has_flowers_that_the_mason_bees_landscape_lacks():
    settings = LandscapeSettings(**ON_A_MAP["landscape"])
    spring, whole = (load_farmland(settings, whole_year=wanted).season() for wanted in (False, True))
    maize, rape = map(Habitats.default().index, ("maize", "oilseed_rape"))
    assert spring.pollen[:, maize].max() == 0 < whole.pollen[:, maize].max()
    assert "ivy" in whole.plants and "ivy" not in spring.plants
    sugar = whole.year_of("sugar")
    assert sugar.amount[:, sugar.cover_of_kind == rape].max() == pytest.approx(245, rel=0.01)
    assert (sugar.amount.max(axis=1)[day_of_year("03-01") : day_of_year("10-31")] > 0).all()


def test_a_spray_on_flowering_maize_reaches_her_pollen():
    maize = {"landscape": ON_A_MAP["landscape"] | {"rotation": ["maize"]}, "apiary": {"beside": "maize"}}
    results = run(**SPRAYED | maize | {"applications": [SPRAY | {"crop": "maize"}]})
    assert results.daily["pollen_ug_kg"].max() > 10


def test_the_apiary_stands_at_a_treated_field_however_few_there_are():
    few = SPRAYED | {
        "landscape": {"style": "intensive", "size_km": 2},
        "applications": [SPRAY | {"share_of_fields": 0.3}],
    }
    for replicate in range(3):
        maps = (simulated := Run(colony(**few), replicate=replicate)).finish().maps
        (x, y), raster = maps["apiary"], simulated.population.environment.farmland.landscape.raster
        assert maps["food_treated"][raster[max(y - 2, 0) : y + 3, max(x - 2, 0) : x + 3]].any()


# The four laws


def _log_between(low, high):
    return st.floats(np.log10(low), np.log10(high)).map(lambda power: 10**power)


@st.composite
def _drawn_uses(draw):
    """A random dossier and label, under a random draw of every unknown. Also a replicate."""
    dossier = {key: value * draw(_log_between(0.3, 30)) for key, value in DOSSIER.items()}
    dossier["chronic_ldd50_ng"] = min(dossier["chronic_ldd50_ng"], dossier["oral_ld50_ng"])
    use = SPRAY | {"rate_g_ha": draw(_log_between(1, 50)), "offset_days": draw(st.integers(-8, 8))}
    scenario = colony(**SPRAYED | {"applications": [use], "substances": {"x": dossier}})
    unknowns = [one for one in declared_for(scenario) if one.spread is not None and one.given is None]
    values = merged_tables(one.tables(one.spread.at(draw(st.floats(0.02, 0.98)))) for one in unknowns)
    return changed(scenario, values), draw(st.integers(0, 2))


def _losses(scenario, replicate):
    """Gives the loss with some values changed, against one control."""
    control = simulate(scenario.with_values({"applications": []}), replicate=replicate)
    return lambda values=(): loss(simulate(scenario.with_values(dict(values)), replicate=replicate), control)


@settings(max_examples=5, phases=[Phase.generate])  # shrinking would take minutes
@given(_drawn_uses())
def test_a_vanishing_dose_has_no_effect(drawn):
    """With a drawn larval slope of 0.3, a thousandth of the dose still does an eighth of the harm."""
    assert _losses(*drawn)({"applications.0.rate_g_ha": 1e-30}) < 1e-5


@settings(max_examples=6, phases=[Phase.generate])  # shrinking would take minutes
@given(_drawn_uses(), st.sampled_from(list(DOSSIER)))
def test_more_of_it_or_a_more_toxic_endpoint_never_lowers_the_harm(drawn, endpoint):
    """It holds to 3 % of the loss, since a change can shift foragers between crews, within which doses are means."""
    scenario, loss_with = drawn[0], _losses(*drawn)
    use, usual = scenario.applications[0], loss_with()
    for harsher in (
        {"applications.0.rate_g_ha": use.rate_g_ha * 1.5},
        {"applications": [use.given(), use.given() | {"offset_days": use.offset_days + 3}]},
        {f"substances.x.{endpoint}": getattr(scenario.substances["x"], endpoint) / 2},
    ):
        assert loss_with(harsher) >= 0.97 * usual - 1e-6, harsher


@settings(max_examples=4, phases=[Phase.generate])
@given(_drawn_uses(), st.sampled_from(list(DOSSIER)))
def test_a_deleted_test_or_species_never_lowers_the_harm(drawn, endpoint):
    scenario, loss_with = drawn[0], _losses(*drawn)
    usual, dossier = loss_with(), scenario.substances["x"].given()
    assert loss_with({"substances.x.tested_on": "honey bee"}) == usual
    lacking = scenario.with_values({"substances.x": {key: dossier[key] for key in DOSSIER if key != endpoint}})
    worst = next(one.worst for one in declared_for(lacking) if one.key == endpoint)
    assert loss_with({f"substances.x.{endpoint}": worst}) >= 0.97 * usual - 1e-6


def assessed(uses, dossier=DOSSIER | RESIDUES, years=2, **keys):
    scenario = colony(years=years, **ON_A_MAP, substances={"x": dossier})
    study = {"scenario": scenario, "threshold": 0.1, "replicates": 3, "treatments": {"label": {"applications": uses}}}
    return almass_py.assess(Study.parse(study | keys), workers=1)


def verdict(assessment):
    row = assessment.tables["case_verdicts"].iloc[0]
    return row["verdict"], row["reason"]


FAINT = SPRAY | {"rate_g_ha": 0.001, "years": [1]}


def test_a_faint_use_is_met_and_a_strong_one_exceeded():
    assert verdict(assessed([FAINT]))[0] == "met"
    assert verdict(assessed([SPRAY | {"rate_g_ha": 300}]))[0] == "exceeded"


def test_leaving_a_test_out_never_wins_a_pass():
    brood_poison = {"oral_ld50_ng": 2e5, "contact_ld50_ng": 2e5, "chronic_ldd50_ng": 1e5, **RESIDUES}
    uses = [FAINT | {"rate_g_ha": 300}]
    assert verdict(assessed(uses, brood_poison | {"larval_noed_ng": 1}))[0] == "exceeded"
    outcome, why = verdict(assessed(uses, brood_poison))
    assert outcome == "undecided" and "larval test" in why


@pytest.mark.parametrize(
    ("uses", "years", "words"),
    [
        ([FAINT | {"crop": ["oilseed_rape", "sunflower"]}], 2, "never reached a field of sunflower"),
        ([FAINT | {"years": [1, 2]}], 2, "the next spring is not seen"),
        ([FAINT | {"crop": "wheat", "day": "05-10"}], 2, "beside wheat"),
    ],
)
def test_what_could_not_show_harm_withholds_met(uses, years, words):
    outcome, why = verdict(assessed(uses, years=years))
    assert outcome == "undecided" and words in why


def test_a_feeding_study_is_judged_too_unless_its_control_dies():
    def judged(residue, keys=(), **counts):
        feeder = FEEDER | {"years": [1]}
        scenario = colony(
            {"start": "06-20"}, years=2, colony=COUNTS | counts, feedings=[feeder], substances={"x": DOSSIER}
        )
        scenario = scenario.with_values({"managed": not counts})
        treatments = {"dosed": {"feedings": [feeder | {"substance": "x", "residue_ug_kg": residue, **dict(keys)}]}}
        study = {"scenario": scenario, "threshold": 0.1, "replicates": 3, "treatments": treatments}
        return verdict(almass_py.assess(Study.parse(study), workers=1))

    assert [judged(0.01)[0], judged(500)[0]] == ["met", "exceeded"]
    assert "other amounts of sugar" in judged(0.01, {"sugar_kg_day": 1})[1]
    assert "never made" in judged(0.01, {"years": [1, 5]})[1]
    assert "control itself dies" in judged(0.01, adults=150, pupae=0, honey_kg=0)[1]


@pytest.mark.parametrize(
    ("control_ug_kg", "changes", "words"),
    [
        (0, {"colony": COUNTS | {"adults": 2 * COUNTS["adults"]}}, "not its control's"),
        (0.009, {"parameters": {"start": "06-20"}}, "control is itself treated"),
    ],
)
def test_a_control_that_is_weaker_or_dosed_too_withholds_met(control_ug_kg, changes, words):
    def fed(residue):
        return [FEEDER | {"years": [1]} | ({"substance": "x", "residue_ug_kg": residue} if residue else {})]

    scenario = colony(
        {"start": "06-20"}, years=2, colony=COUNTS, feedings=fed(control_ug_kg), substances={"x": DOSSIER}
    )
    treatments = {"dosed": {"feedings": fed(0.01), **changes}}
    study = {"scenario": scenario, "threshold": 0.5, "replicates": 3, "treatments": treatments}
    outcome, why = verdict(almass_py.assess(Study.parse(study), workers=1))
    assert outcome == "undecided" and words in why


def test_the_example_is_on_the_mason_bees_dossier_label_and_landscapes(tmp_path):
    almass_py.init_project(tmp_path, example="dossier")
    mason, honey = (Study.load(tmp_path / name) for name in ("study.toml", "honeybee.toml"))
    assert honey.treatments["label"].applications == mason.treatments["label"].applications
    assert honey.scenario.substances["inventathrin"].file == mason.scenario.substances["inventathrin"].file
    for name in mason.landscapes:
        theirs, ours = (study.variant(landscape=name) for study in (mason, honey))
        assert (theirs.landscape, theirs.weather) == (ours.landscape, ours.weather)


def test_the_report_shows_the_colonies_and_their_food(tmp_path):
    scenario = colony(years=2, **ON_A_MAP, substances={"x": DOSSIER | RESIDUES})
    study = {"scenario": scenario, "replicates": 2, "treatments": {"label": {"applications": [SPRAY]}}}
    almass_py.assess(Study.parse(study), workers=1, out=tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("The colonies through the year", "Where the food came from", "mites"))


def test_the_viewer_marks_the_apiary_and_counts_its_bees():
    scenario = colony(**SPRAYED)
    runs = Runs(first_plan(scenario, None, None, None))
    while runs.day < 140:
        runs.step()
    shown = scene(runs, None, Layers(), None)
    assert shown["counts"][-1]["now"][1] == f"{simulate(scenario).daily['workers'][139]:,.0f}"
    mark = next(mark for mark in shown["legend"]["marks"] if mark["label"] == "apiary")
    (x,), (y,) = runs.sides[1].population.positions("apiary")
    picture = Image.open(io.BytesIO(base64.b64decode(shown["sides"][1]["map"].partition(",")[2])))
    assert picture.getpixel((x * picture.width // 1000, y * picture.height // 1000)) == ImageColor.getrgb(
        mark["colour"]
    )
