"""What was done on the fields in one year, as tables, and what the user should hear of it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from almass_py.landscape import Season
from almass_py.pesticides._schedule import NOT_DONE, Indices, Schedule

_TREATED = {"day": "int64", "substance": str, "crop": str, "polygon": "int64", "rate_g_ha": "float64"}
OPERATIONS = {
    **{"day": "int64", "polygon": "int64", "crop": str, "kind": str, "substance": str, "bbch": "float64"},
    **{"rate_g_ha": "float64", "forced": "bool", "repeats_dropped": "int64"},
}


def treated_table(schedules: Sequence[Schedule]) -> pd.DataFrame:
    parts = [
        {"day": days, "substance": use.substance, "crop": one.crop, "polygon": fields, "rate_g_ha": use.rate_g_ha}
        for one in schedules
        for use, (fields, days) in [(one.application, one.done)]
    ]
    return _table(parts, _TREATED)


def operations_table(schedules: Sequence[Schedule], treated: Indices, season: Season) -> pd.DataFrame:
    """Every treatment of a field, and every cut of the fields that are treated."""
    parts = [_where(*season.cuts(treated), season) | _MOWING] if schedules else []
    for one in schedules:
        use, (rows, repeats) = one.application, np.nonzero(one.days)
        done = np.count_nonzero(one.days, axis=1)[rows]
        parts.append(
            _where(*one.done, season)
            | {"kind": use.method, "substance": use.substance, "rate_g_ha": use.rate_g_ha, "forced": one.unfit[rows]}
            | {"repeats_dropped": (one.days.shape[1] - done) * (repeats == done - 1)}
        )
    return _table(parts, OPERATIONS)


_MOWING = {"kind": "mow", "substance": "", "rate_g_ha": np.nan, "forced": False, "repeats_dropped": 0}


def _where(polygons: Indices, days: Indices, season: Season) -> dict[str, Any]:
    cover, names, bbch = season.cover[polygons], season.habitats.names, np.full(len(days), np.nan)
    for crop in np.unique(cover):
        if stages := season.stages(names[crop]):
            own = cover == crop
            bbch[own] = stages.on(days[own] - season.shift[polygons[own]])
    crops = np.array(names, object)[cover]
    return {"day": days, "polygon": polygons, "crop": crops, "bbch": np.where(bbch < 0, np.nan, bbch)}


def _table(parts: Sequence[dict[str, Any]], columns: dict[str, Any]) -> pd.DataFrame:
    def joined(name: str, kind: Any) -> NDArray[Any]:
        kind = object if kind is str else kind
        values = (np.broadcast_to(np.asarray(part[name], kind), len(part["day"])) for part in parts)
        return np.concatenate([np.zeros(0, kind), *values])

    by_day = np.argsort(joined("day", np.int64), kind="stable")
    return pd.DataFrame({name: pd.Series(joined(name, kind)[by_day], dtype=kind) for name, kind in columns.items()})


def missed_sprays(one: Schedule) -> Iterator[str]:
    """Notices name no year and no count, so that the many runs of a study repeat the same few."""
    use, started = one.application, one.days[:, 0] != NOT_DONE
    window = "BBCH {} to {}".format(*use.bbch) if use.bbch else ""
    if not len(one.fields):
        yield not_applied(use.substance, one.crop, f"no field was drawn at share_of_fields = {use.share_of_fields:g}")
    if (~started & ~one.unfit).any():
        why = f"it is at {window} on no day of" if window else "the crop's flowering gives no day for it in"
        yield not_applied(use.substance, f"{'some ' * bool(started.any())}{one.crop}", f"{why} that year")
    if one.unfit.any():
        why = f"no day of {window} is dry and calm enough"
        if use.if_missed == "skip":
            yield not_applied(use.substance, f"some {one.crop}", why)
        else:
            yield (
                f"In at least one year, {use.substance} is forced on the window's last day on some {one.crop}, because "
                f"{why}. Bees may not fly then. operations.csv marks those sprays."
            )
    if (started & (one.days[:, -1] == NOT_DONE)).any():
        yield (
            f"In at least one year, some {one.crop} gets fewer than {use.count} sprays of {use.substance}, because "
            f"{window or 'the year'} ends too soon for {use.interval_days} days between them. operations.csv counts "
            "the repeats that were dropped."
        )


def not_applied(substance: str, crop: str, why: str) -> str:
    return f"In at least one year, {substance} is not applied to {crop}, because {why}."


def sprays_out_of_flower(one: Schedule, season: Season) -> Iterator[str]:
    """A window of stages says by itself where in the crop's life it falls. A date may miss the flowers unawares."""
    use, crop, (fields, days) = one.application, one.crop, one.done
    if use.method == "seed" or use.bbch or use.target == "floor" or (bloom := season.bloom(crop)) is None:
        return
    bare = ~season.in_flower(fields, days)[season.habitats.flora.main_layer(crop)]
    average_days = days - season.shift[fields]
    before, after = bare & (average_days < bloom[0]), bare & (average_days > bloom[1])
    sprayed = f"In at least one year, {use.substance} is sprayed"
    if before.any():
        yield (
            f"{sprayed} before {crop} flowers. Its pollen and nectar then get only later_flowers_share of the residue. "
            'Use day = "flowering" to spray in flower.'
        )
    if after.any():
        yield f"{sprayed} after {crop} has flowered."
    if (bare & ~before & ~after).any():
        yield f"{sprayed} on {crop} that has no flowers, because it was mown or is newly planted."
