"""The report of a GUTS fit."""

import math
import os
from collections.abc import Mapping

import pandas as pd

from almass_py.laboratory import SubstanceFit
from almass_py.plots import MOST_PANELS, draw_profiles
from almass_py.report._page import readable, write_page


def write_substance_report(fit: SubstanceFit, path: str | os.PathLike[str], checksums: Mapping[str, str]) -> None:
    """Write one HTML file that needs no other, and no network."""
    estimates = pd.DataFrame(
        {
            "Model": row["model"].upper(),
            "Parameter": row["parameter"],
            "Estimate": row["value"],
            "95 % interval": f"{readable(row['low'])} to {'∞' if row['high'] == math.inf else readable(row['high'])}",
            "Unit": row["unit"],
            "Note": row["note"],
        }
        for row in fit.estimates.to_dict("records")
    )
    write_page(
        path,
        "substance.html",
        fit=fit,
        estimates=estimates,
        measures=fit_measures(fit),
        profiles=draw_profiles(fit.profiles),
        not_drawn=max(fit.curves.groupby(["use", "group"]).ngroups - MOST_PANELS, 0),
        from_controls="hb" not in set(fit.profiles["parameter"]),
        checksums=checksums,
    )


def fit_measures(fit: SubstanceFit) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Model": row["model"].upper(),
            "Tests": row["use"],
            "NRMSE": f"{row['nrmse']:.1%}",
            "PPC": f"{row['ppc']:.0%}",
            "SPPE": f"{row['sppe_min']:+.0%} to {row['sppe_max']:+.0%}",
            "Within EFSA's limits": "yes" if row["acceptable"] else "no",
            "−ln L": f"{row['minus_log_likelihood']:.2f}" * (row["use"] == "fitted"),
            "AIC": f"{row['aic']:.2f}" * (row["use"] == "fitted"),
        }
        for row in fit.measures.to_dict("records")
    )
