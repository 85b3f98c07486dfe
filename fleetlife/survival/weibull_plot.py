"""Curves on Weibull paper, where a Weibull law is a straight line."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from fleetlife.arrays import Floats
from fleetlife.survival.description import Curve

_TICKS = np.array([0.0001, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.9, 0.99])


def _height(share: Floats) -> Floats:
    return np.log(-np.log1p(-np.clip(share, 1e-12, 1 - 1e-12)))


def weibull_plot(curves: Sequence[Curve], ax: Axes | None = None) -> Axes:
    ax = ax or plt.subplots()[1]
    for curve in curves:
        [line] = ax.plot(curve.age, _height(curve.share_removed), label=curve.curve)
        ax.fill_between(
            curve.age, _height(curve.share_p05), _height(curve.share_p95), color=line.get_color(), alpha=0.15
        )
        ax.plot(curve.age, _height(curve.share_seen), ".", color=line.get_color())
    ax.set_yticks(_height(_TICKS), [f"{100 * share:g}%" for share in _TICKS])
    lowest = max(min(curve.share_removed.min() for curve in curves), _TICKS[0])
    ax.set(xscale="log", xlabel=curves[0].unit, ylabel="share failed", ylim=_height(np.array([lowest, 0.999])))
    if len(curves) > 1:
        ax.legend()
    return ax
