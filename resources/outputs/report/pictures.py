"""A few key plots as pictures in Markdown, for Dagster's UI, which runs no script."""

import base64
import io
from typing import TYPE_CHECKING

import numpy as np

from resources.store import Store

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 7


def _axes(title: str, x: str = "", y: str = "") -> "Axes":
    from matplotlib.figure import Figure  # slow to import

    axes = Figure((7, 3.8), dpi=80).add_axes((0.11, 0.14, 0.66, 0.76))
    axes.set(title=title, xlabel=x, ylabel=y)
    return axes


def _plain(label: str) -> str:
    """Matplotlib reads mathematics between dollars, and its font lacks most scripts."""
    return label.encode("latin-1", "replace").decode("latin-1").replace("$", r"\$")


def _as_markdown(axes: "Axes") -> str:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)
    picture = io.BytesIO()
    axes.figure.savefig(picture, format="png")  # type: ignore[union-attr]
    return f"![plot](data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()})"


def altitude_profiles(store: Store) -> dict[str, str]:
    cells = store.rows("SELECT map_row, map_column, altitude_profile FROM mission_types")
    if not cells:
        return {}
    axes, top = _axes("Mission types"), max(max(profile) for *_, profile in cells) or 1
    for row, column, profile in cells:
        axes.plot(column + np.linspace(0.06, 0.94, len(profile)), 0.8 * np.array(profile) / top - row, color="C0")
    axes.set(xticks=[], yticks=[])
    return {"altitude profiles": _as_markdown(axes)}


def riskiest_aircraft(store: Store) -> dict[str, str]:
    curves = store.rows(
        "SELECT tail_number, list_sort(list(days_ahead)), list_sort(list(risk)) FROM system_risk WHERE system = "
        f"'aircraft' AND risk < 0.99 AND days_ahead >= 0 GROUP BY 1 ORDER BY max(days_ahead), 1 LIMIT {_MOST_CURVES}"
    )
    if not curves:
        return {}
    axes = _axes("The riskiest aircraft", "days ahead", "risk")
    for tail, days, risks in curves:
        axes.plot(days, risks, label=_plain(tail))
    return {"riskiest aircraft": _as_markdown(axes)}


def weibull_plots(store: Store) -> dict[str, str]:
    """Of the two part numbers with most wear-outs."""
    laws = store.rows(
        "SELECT part_number, unit, max(value) FILTER (parameter = 'shape'), max(value) FILTER (parameter = 'scale') "
        "FROM life_models GROUP BY ALL HAVING max(value) FILTER (parameter = 'wear_out_removals') > 0 "
        "ORDER BY max(value) FILTER (parameter = 'wear_out_removals') DESC, 1 LIMIT 2"
    )
    plots = {}
    for part_number, unit, shape, scale in laws:
        axes, hazards = _axes("Weibull plot", f"age in {unit}", "cumulative hazard"), np.array([0.01, 3])
        axes.loglog(scale * hazards ** (1 / shape), hazards)
        plots[f"Weibull plot of {part_number}"] = _as_markdown(axes)
    return plots
