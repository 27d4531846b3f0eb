"""The model on real Dutch weather and a real Polish map."""

import json

import numpy as np
import pandas as pd
import pytest

from almass_py.scenario import Run
from tests.cli.shell import almass
from tests.osmia.worlds import paradise

# From an independent, non-spatial simulation of the same rules at Herwijnen in 2012-2023, with 4000 mothers a year.
# A pair is the range of its annual values; a single number is its mean, which ours must meet to 5 %.
EXPECTED = {
    "paper": {
        **{"emergence_onset_day": (80, 111), "emergence_median_day": (93, 122), "eggs_per_female": (13, 22)},
        **{"female_share": (0.21, 0.33), "growth": (0.95, 4.0), "nests_per_female": 4.2, "cells_per_nest": 4.5},
        **{"egg_days": 7.3, "larva_days": 39, "prepupa_days": 26, "pupa_days": 33, "mean_female_mass_mg": 89},
        **{"parasitised_share": 0.23, "daughter_survival": 0.44, "sd_cells_per_nest": 3.3},
    },
    "recalibrated": {
        **{"emergence_onset_day": (90, 135), "emergence_median_day": (113, 145), "eggs_per_female": (14, 20)},
        **{"female_share": (0.36, 0.42), "growth": (2.6, 4.1), "nests_per_female": 2.4, "cells_per_nest": 7.6},
        **{"egg_days": 7.9, "larva_days": 38, "prepupa_days": 28, "pupa_days": 38, "mean_female_mass_mg": 82},
        **{"parasitised_share": 0.20, "daughter_survival": 0.50, "sd_cells_per_nest": 4.5},
    },
}


def herwijnen(real_data, *decades):
    files = [str(real_data / "weather" / f"uurgeg_356_{decade}.zip") for decade in decades]
    return {"path": files, "latitude": 51.86, "longitude": 5.15}


def thin_to(mothers, run):
    state = run.population.state()
    kept = np.random.default_rng(0).random(len(state["nest_key"])) < mothers / state["cell_is_female"].sum()
    cells = kept[state["cell_nest"]]
    state["cell_nest"] = (np.cumsum(kept) - 1)[state["cell_nest"]]
    rows = {"cell": cells, "nest": kept}
    run.population.restore({name: column[rows.get(name[:4], ...)] for name, column in state.items()})


@pytest.mark.parametrize("preset", EXPECTED)
def test_with_plentiful_nests_and_pollen_presets_match_an_independent_simulation(preset, real_data, tmp_path):
    weather = herwijnen(real_data, "2011-2020", "2021-2030")
    scenario = paradise(tmp_path, weather, years=14, preset=preset, starting_cocoons=4000)
    annual = Run(scenario).finish(after_year=lambda run: thin_to(4000, run)).annual
    daughters = annual.female_cocoons * (1 - annual.cocoon_loss.shift(-1))
    annual["daughter_survival"] = daughters / (annual.eggs_laid * annual.female_share)
    means = annual[1:-1].mean()
    means["growth"] = np.exp(np.log(daughters / annual.females_emerged)[1:-1].mean())
    print(means.to_string())
    for name, expected in EXPECTED[preset].items():
        low, high = expected if isinstance(expected, tuple) else (0.95 * expected, 1.05 * expected)
        assert low <= means[name] <= high, name


@pytest.mark.slow  # the manual's run on this map is its short form
def test_ten_years_on_the_polish_map_persist_and_level_off(real_data, tmp_path):
    source = real_data / "landscapes" / "pl_zglowiaczka" / "zglowiaczka.derived.gpkg"
    options = "--column cover_2021 --legend swat --bounds 473200 521200 483200 531200 --out site"
    almass("landscape", "import", source, *options.split(), cwd=tmp_path)
    weather = "\n".join(f"{key} = {json.dumps(value)}" for key, value in herwijnen(real_data, "2011-2020").items())
    (tmp_path / "scenario.toml").write_text(f'years = 10\n[landscape]\npath = "site"\n[weather]\n{weather}', "utf-8")
    almass("run", "scenario.toml", "--out", "run", cwd=tmp_path)
    annual = pd.read_csv(tmp_path / "run" / "annual.csv")
    females = annual.females_emerged
    assert (len(females), females[0]) == (10, 50_000)
    assert females[1:].min() > 100_000
    assert abs(np.polyfit(annual.year[3:], np.log(females[3:]), 1)[0]) < 0.05  # it had grown fourfold in a year
    assert 5 <= annual.eggs_per_female[3:].mean() <= 8
