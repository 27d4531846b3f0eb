"""How far `sample` moves the effect of a spray: python -m benchmarks.sample [REPLICATES] [CASE ...]

Each replicate is run whole and sampled, in the same weather. The bias must be under 1 point, unless the sampled
run warns that it is too thin.
"""

import sys
from typing import Any

import numpy as np

from almass_py import Run, Scenario, Study
from almass_py.landscape import Habitats
from almass_py.scenario import simulate, spin_up

SPRAY = {"substance": "dimethoate_honey_bee", "crop": "oilseed_rape", "day": "mid-flowering", "rate_g_ha": 400}
ENDPOINTS = ["females_emerged", "eggs_laid"]
MOST_BIAS = 1.0  # points


def cases() -> dict[str, tuple[float | str, dict[str, Any]]]:
    habitats = Habitats.default()
    only_hedges = [{"habitat": name, "nests_min": 0, "nests_max": 0} for name in habitats.names if name != "hedge"]
    poor = [
        {"habitat": row.habitat, "plant": row.plant, "pollen_mg_m2": min(row.pollen_mg_m2, 4.0)}
        for row in habitats.flowers.itertuples()
    ]
    return {
        "farmland": (0.1, {}),
        "thin-hedges": ("auto", {"landscape.habitats": only_hedges, "landscape.size_km": 12, "landscape.seed": 2}),
        "too-thin": (0.1, {"landscape.habitats": only_hedges, "landscape.size_km": 8}),
        "depletion": (0.1, {"landscape.flowers": poor, "nest_density_scale": 0.003, "landscape.size_km": 3}),
        "large": ("auto", {"landscape.size_km": 10}),
        "small": (0.2, {"landscape.size_km": 2, "nest_density_scale": 0.0004}),
    }


def totals(control: Scenario, replicate: int) -> np.ndarray:
    """Of the control and the sprayed run, over years 2 and 3 of spraying."""
    start = spin_up(control, 1, replicate=replicate)
    runs = (control, control.with_values({"applications": [SPRAY]}))
    return np.array([simulate(run, replicate=replicate, start=start).annual[ENDPOINTS][1:].mean() for run in runs])


def main(replicates: int, chosen: list[str]) -> int:
    farmland = {"landscape": {"style": "intensive", "size_km": 4}, "weather": {"climate": "netherlands"}}
    base = Scenario.parse({"years": 3, **farmland, "parameters": {"preset": "assessment", "starting_cocoons": 10**6}})
    print("| Case | Sample | Endpoint | Whole | Sampled level | Whole effect | Sampled effect | Bias ± SE |")
    largest = 0.0
    for name, (wanted, values) in cases().items():
        if chosen and name not in chosen:
            continue
        sample = Study.parse({"scenario": base.with_values(values), "sample": wanted}).variant().sample
        scenarios = [base.with_values({**values, "sample": share}) for share in (1, sample)]
        found = np.array([[totals(scenario, replicate) for scenario in scenarios] for replicate in range(replicates)])
        warned = any("So thin a sample" in notice for notice in Run(scenarios[1]).notices)
        control, treated = found[:, :, 0], found[:, :, 1]
        ratio = treated.mean(axis=0) / control.mean(axis=0)
        residuals = 100 * (treated - ratio * control) / control.mean(axis=0)
        error = (residuals[:, 1] - residuals[:, 0]).std(axis=0, ddof=1) / replicates**0.5
        for endpoint, (whole, level), (effect, sampled), spread in zip(
            ENDPOINTS, control.mean(axis=0).T, 100 * (ratio.T - 1), error, strict=True
        ):
            figures = f"{whole:,.0f} | {level / whole - 1:+.1%} | {effect:+.1f} % | {sampled:+.1f} %"
            bias = f"{sampled - effect:+.2f} ± {spread:.2f}{', warned of' * warned}"
            print(f"| {name} | {sample:.3g} | {endpoint} | {figures} | {bias} |", flush=True)
            largest = max(largest, abs(sampled - effect) * (not warned))
    return int(largest >= MOST_BIAS)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 60, sys.argv[2:]))
