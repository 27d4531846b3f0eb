import pytest

from almass_py.scenario import simulate
from tests.trials.tunnels import tunnel


@pytest.mark.parametrize("crop", ["spring_rape", "oilseed_rape"])
def test_a_seed_treatments_residue_lasts_as_long_as_a_trials_crop_flowers(tmp_path, crop):
    seed = {"effect_model": "none", "seed_pollen_rud": "5 µg/kg at 10 g/ha", "seed_nectar_rud": "5 µg/kg at 10 g/ha"}
    use = {"substance": "seed", "crop": crop, "method": "seed", "rate": "4 g/kg seed at 2.5 kg/ha"}
    doses = simulate(tunnel(tmp_path, trial={"crop": crop}, substances={"seed": seed}, applications=[use])).doses
    larvae = doses.query("stage == 'larva'").iloc[0]
    assert larvae["exposed"] == larvae["bees"] > 0
