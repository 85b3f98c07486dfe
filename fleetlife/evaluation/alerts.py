"""How good alerts were: their precision, the share of removals that they caught, and their lead time."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

_LIFE = ["serial_number", "life"]


@dataclass(frozen=True)
class AlertTrial:
    """One period, judged by a model that was fitted at its start."""

    part_number: str
    method: str
    levels: tuple[str, ...]
    alerts: (
        pd.DataFrame
    )  # indicator, level, in_period, followed, false_alarm, and lead_days for a removal in the period
    removals: int

    @classmethod
    def of(
        cls,
        method: str,
        levels: tuple[str, ...],
        spells: pd.DataFrame,
        stays: pd.DataFrame,
        period: tuple[datetime, datetime],
    ) -> "AlertTrial":
        """`spells` are rows of `alerts`. `stays` have `part_number, serial_number, life, ended_at, failed`.

        An alert was followed if it stood until an unscheduled removal, and false if it cleared with the part still on.
        """
        removals = stays.loc[stays["failed"], [*_LIFE, "ended_at"]]
        alerts = spells.merge(removals, on=_LIFE, how="left")
        raised, cleared, removed = (alerts[name] for name in ("raised_at", "cleared_at", "ended_at"))
        followed = (raised < removed) & ~(cleared < removed)
        came_off = pd.MultiIndex.from_frame(stays[[*_LIFE, "ended_at"]])
        taken_off = pd.MultiIndex.from_frame(alerts[[*_LIFE, "cleared_at"]]).isin(came_off)
        in_time = followed & removed.between(*period, inclusive="right")
        alerts = alerts.assign(
            in_period=raised.between(*period, inclusive="right"),
            followed=followed,
            false_alarm=cleared.notna() & ~followed & ~taken_off,
            lead_days=((removed - raised) / pd.Timedelta(days=1)).where(in_time),
        )
        count = int(removals["ended_at"].between(*period, inclusive="right").sum())
        return cls(stays["part_number"].iloc[0], method, levels, alerts, count)


def _scores(alerts: pd.DataFrame, removals: int) -> dict[str, Any]:
    raised = alerts[alerts["in_period"]]
    followed, false = int(raised["followed"].sum()), int(raised["false_alarm"].sum())
    leads = alerts.groupby(_LIFE)["lead_days"].max().dropna()
    return {
        "alerts": len(raised),
        "followed": followed,
        "false_alerts": false,
        "precision": followed / (followed + false) if followed + false else None,
        "removals": removals,
        "caught": len(leads),
        "share_caught": len(leads) / removals if removals else None,
        "lead_days_p10": leads.quantile(0.1),
        "lead_days_p50": leads.median(),
    }


def alert_scores(trials: list[AlertTrial]) -> Iterator[dict[str, Any]]:
    """Rows of `backtest_alerts`: for each part number, method and level, all its alerts and then each indicator's."""
    groups: dict[tuple[str, str, str], list[AlertTrial]] = {}
    for trial in trials:
        for level in trial.levels:
            groups.setdefault((trial.part_number, trial.method, level), []).append(trial)
    for (part_number, method, level), group in sorted(groups.items()):
        alerts = pd.concat([trial.alerts[trial.alerts["level"] == level] for trial in group])
        alerts = alerts[alerts["in_period"] | alerts["lead_days"].notna()]
        keys, removals = (
            {"part_number": part_number, "method": method, "level": level},
            sum(trial.removals for trial in group),
        )
        for indicator, rows in [(None, alerts), *alerts.groupby("indicator")]:
            yield keys | {"indicator": indicator} | _scores(rows, removals)
