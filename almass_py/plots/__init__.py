"""Figures, drawn with matplotlib. Results and reports use them; nothing here is public."""

from typing import TYPE_CHECKING, Any

from almass_py._desktop import load_matplotlib
from almass_py._doors import lazy_door

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from almass_py.plots._assessment import aor_plot, drawn_losses, effect_bars, loss_maps, margin_plot, trajectories
    from almass_py.plots._calibration import draw_fit, draw_search, pattern_names
    from almass_py.plots._charts import draw_charts
    from almass_py.plots._colony import colony_course, food_map
    from almass_py.plots._counts import draw_trials
    from almass_py.plots._landscape import plot_landscape
    from almass_py.plots._run_maps import census_map, cover_map
    from almass_py.plots._sensitivity import draw_ranking
    from almass_py.plots._stations import counted_and_simulated, residues_by_day
    from almass_py.plots._style import COLOURS, group_thousands, legend_beside, literal, new_figure
    from almass_py.plots._survival import MOST_PANELS, draw_profiles, draw_survival
else:
    _find, __dir__ = lazy_door(__name__)

    def __getattr__(name: str) -> Any:
        """Matplotlib is loaded only once a figure is asked for, so any file may import this package at its top."""
        if not name.startswith("_"):
            load_matplotlib()
        return _find(name)


__all__: list[str] = []
