"""Charts as Plotly figures. Series differ by dash and marker as well as by colour."""

import base64
import html
import io
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Figure = dict[str, Any]
Trace = dict[str, Any]
INK, GREY, BLUE, RED = "#1b2430", "#6b7480", "#0b62a4", "#b3261e"
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_SYMBOLS = ("circle", "x", "diamond", "triangle-up", "square")


def text(label: object) -> str:
    """Plotly reads tags, entities and templates in labels."""
    return html.escape(str(label), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def _listed(values: ArrayLike) -> list[Any]:
    array = np.asarray(values)
    if array.dtype.kind not in "fiu":
        return [text(each) for each in array.tolist()]
    known = np.isfinite(array)
    # Five digits of the range are more than a screen shows.
    digits = 5 - int(np.log10(np.ptp(array[known]) or 1)) if known.any() else 0
    return np.where(known, np.round(array.astype(float), min(digits, 300)), None).tolist()  # type: ignore[call-overload]


def _trace(name: str, x: ArrayLike, y: ArrayLike, **more: Any) -> Trace:
    return {"type": "scatter", "name": text(name), "showlegend": bool(name), "x": _listed(x), "y": _listed(y), **more}


def line(name: str, x: ArrayLike, y: ArrayLike, series: int = 0, **style: Any) -> Trace:
    look = {"color": _COLOURS[series % len(_COLOURS)], "dash": _DASHES[series % len(_DASHES)], "width": 2} | style
    return _trace(name, x, y, mode="lines", line=look)


def points(name: str, x: ArrayLike, y: ArrayLike, series: int = 0, **style: Any) -> Trace:
    look = {"color": _COLOURS[series % len(_COLOURS)], "symbol": _SYMBOLS[series % len(_SYMBOLS)], "size": 6} | style
    return _trace(name, x, y, mode="markers", marker=look)


def band(name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str = BLUE) -> Trace:
    known = np.isfinite(low) & np.isfinite(high)
    xs, lows, highs = (np.asarray(each)[known] for each in (x, low, high))
    shade = "rgba({}, {}, {}, 0.16)".format(*bytes.fromhex(colour[1:]))
    outline = np.r_[xs, xs[::-1]], np.r_[lows, highs[::-1]]
    return _trace(name, *outline, mode="lines", line={"width": 0}, fill="toself", fillcolor=shade, hoverinfo="skip")


def bars(name: str, x: ArrayLike, y: ArrayLike, series: int = 0) -> Trace:
    look = {"color": _COLOURS[series], "pattern": {"shape": "/" if series else ""}}
    return _trace(name, x, y, type="bar", marker=look)


def axis(title: str, **more: Any) -> dict[str, Any]:
    more |= {"tickmode": "array"} if "tickvals" in more else {}
    more |= {"minorloglabels": "complete"} if more.get("type") == "log" else {}
    return {"title": {"text": text(title)}, **more}


def risk_axis(title: str) -> dict[str, Any]:
    return axis(title, tickformat=".0%", range=[0, 1.02])


def chart(
    title: str, traces: list[Trace], x: dict[str, Any], y: dict[str, Any], caption: str = "", **layout: Any
) -> Figure:
    return {"title": title, "caption": caption, "plot": {"data": traces, "layout": {"xaxis": x, "yaxis": y, **layout}}}


def as_markdown(figure: Figure) -> str:
    """The lines and points of a chart as a picture, for Dagster's UI, which runs no script."""
    import matplotlib.figure

    canvas = matplotlib.figure.Figure((7, 3.8), dpi=80)
    axes, layout = canvas.add_axes((0.11, 0.14, 0.66, 0.76)), figure["plot"]["layout"]

    def plain(label: str) -> str:
        return html.unescape(label).encode("latin-1", "replace").decode("latin-1").replace("$", r"\$")

    for trace in figure["plot"]["data"]:
        x, y = (np.array(trace[name], dtype=float) for name in "xy")
        look = trace.get("marker") or trace["line"]
        form = "." if "marker" in trace else {"solid": "-", "dot": ":", "dashdot": "-."}.get(look.get("dash"), "--")
        axes.plot(x, y, form, color=look.get("color", GREY), label=plain(trace["name"]))
    axes.set_title(plain(figure["title"]))
    for name in "xy":
        its = layout[f"{name}axis"]
        axes.set(**{f"{name}label": plain(its["title"]["text"]), f"{name}scale": its.get("type", "linear")})
        if its.get("visible") is False:
            axes.set(**{f"{name}ticks": []})
        elif "tickvals" in its:
            axes.set(**{f"{name}ticks": its["tickvals"], f"{name}ticklabels": map(plain, its["ticktext"])})
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)
    canvas.savefig(picture := io.BytesIO(), format="png")
    return f"![plot](data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()})"
