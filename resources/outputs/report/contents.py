"""The tables that each kind of page holds, under the names by which its script knows them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import sql
from resources.outputs.report.tables import Query
from resources.store import Store

_RISK_LEVELS = np.linspace(0.02, 0.98, 49)


@dataclass(frozen=True)
class FleetPage:
    title: str
    queries: dict[str, Query]
    needs_parts: bool = True


def _files_of(folder: str) -> dict[str, Query]:
    return {name.rpartition("/")[2]: sql.query(name) for name in sql.names(f"report/{folder}")}


def _paged(key: str, **queries: str) -> dict[str, Query]:
    """The queries, with each row sent to the page that its column `key` names."""
    return {name: f"SELECT {key} AS page, * FROM ({query})" for name, query in queries.items()}


def _calibration(store: Store) -> pd.DataFrame:
    """For each part number and method replayed, the share of parts that had worn out by each level of forecast risk."""
    trials = store.frame("SELECT part_number, method, risk_at_end, wore_out FROM report_trials")
    rows = []
    for (part_number, method), own in trials.groupby(["part_number", "method"]):
        from fleetlife.evaluation.metrics import share_removed_by_risk  # slow to import, and most nights need none

        shares = share_removed_by_risk(own["risk_at_end"], own["wore_out"], _RISK_LEVELS)
        rows.append((part_number, method, _RISK_LEVELS.round(2).tolist(), shares.round(3).tolist()))
    return pd.DataFrame(rows[::-1], columns=["page", "method", "risks", "shares"])


SERIALS: dict[str, Query] = {"serials": "FROM report_serials"}

FIRST_PAGE: dict[str, Query] = {"aircraft": "FROM report_aircraft"}

AIRCRAFT = _files_of("aircraft") | {
    "stays": "SELECT now_on AS page, * EXCLUDE (now_on) FROM report_stays WHERE now_on IS NOT NULL",
    **_paged(
        "tail_number",
        aircraft="FROM report_aircraft",
        parts="FROM report_parts",
        alerts="FROM report_alerts",
        due="FROM report_due",
        limits="SELECT l.*, tail_number FROM part_limits AS l JOIN part_rul USING (part_number, serial_number) "
        "ORDER BY part_number, serial_number, kind",
        systems="FROM system_rul ORDER BY system <> 'aircraft', system",
        gates="FROM system_gates ORDER BY system, gate",
        events="FROM system_events QUALIFY source <> 'part' OR system <> 'aircraft' OR row_number() OVER "
        "(PARTITION BY tail_number, system ORDER BY criticality DESC, position) <= 100 "
        "ORDER BY criticality DESC, risk DESC, position",
        cut_sets="FROM system_cut_sets QUALIFY row_number() OVER "
        "(PARTITION BY tail_number, system ORDER BY risk DESC, positions) <= 8 ORDER BY risk DESC, positions",
        what_ifs="FROM what_if QUALIFY row_number() OVER "
        "(PARTITION BY tail_number ORDER BY risk, days_p50 DESC, position) <= 50 "
        "ORDER BY risk, days_p50 DESC, position",
        sorties="FROM sortie_plan ORDER BY rowid",
        choices="SELECT DISTINCT tail_number, part_number, reason FROM part_rul "
        "JOIN method_choices USING (part_number) ORDER BY part_number",
    ),
}

EVIDENCE = _files_of("evidence") | {
    "calibration": _calibration,
    "months": "SELECT name AS page, * EXCLUDE (kind, name) FROM monthly_removal_rates WHERE kind = 'part_number' "
    "ORDER BY month",
    "stays": "SELECT part_number AS page, * EXCLUDE (now_on) FROM report_stays WHERE now_on IS NULL",
    **_paged(
        "part_number",
        summary="FROM report_part_numbers",
        parts="SELECT * EXCLUDE (age_flights, age_days, life, fault_mode) FROM report_parts",
        life_model="FROM life_models ORDER BY method, parameter",
        findings="FROM life_findings ORDER BY rank",
        intervals="FROM replacement_intervals",
        modes="FROM removals_by_mode ORDER BY removals DESC, failure_code",
        laws="FROM life_laws ORDER BY mode, parts",
        rogues=sql.query("report/reliability/rogues"),
        rates="FROM removal_rates ORDER BY hours_from",
        ranking="FROM feature_ranking WHERE rank <= 10 ORDER BY rank",
        drivers="FROM wear_drivers WHERE share >= 0.05 ORDER BY share DESC, signal, moment",
        contest="FROM method_scores ORDER BY log_score DESC NULLS LAST, method",
        parameters="FROM condition_models ORDER BY rowid",
        signal_model="FROM signal_models ORDER BY rowid",
        scores=sql.query("reads/backtest_summary"),
        spares="FROM spares_plan ORDER BY month",
    ),
}

FLEET_PAGES = {
    "plan": FleetPage(
        "Plan",
        {
            "due": "FROM report_due",
            "plans": "FROM replacement_plan WHERE len(positions) > 0 OR risk_after > risk_limit "
            "ORDER BY (1 - risk_before) / (1 - risk_after), tail_number",
            "intervals": "FROM replacement_intervals ORDER BY best_cost_rate / run_to_failure_cost_rate, part_number",
            "alerts": "FROM report_alerts",
            "spares": "FROM spares_plan ORDER BY part_number, month",
            "sorties": "FROM sortie_plan ORDER BY rowid",
        },
    ),
    "reliability": FleetPage(
        "Reliability",
        _files_of("reliability")
        | {
            "sensors": "FROM sensor_faults WHERE derived_from IS NULL ORDER BY ongoing DESC, "
            "last_flight_at DESC, signal, tail_number",
            "mission_changes": "FROM mission_changes ORDER BY changed_at DESC, tail_number",
        },
    ),
    "trust": FleetPage("Track record", _files_of("trust") | {"scores": sql.query("reads/backtest_summary")}),
    "data": FleetPage(
        "Data",
        _files_of("data")
        | {
            "rejected": "SELECT path, reason FROM files WHERE status = 'rejected' ORDER BY path",
            "changes": "FROM report_changes",
            "audit": "FROM audit ORDER BY rowid",
        },
        needs_parts=False,
    ),
    "missions": FleetPage(
        "Mission map",
        {
            "map": "FROM mission_map",
            "tuning": "FROM map_tuning ORDER BY quantisation_error, sigma, learning_rate",
            "types": "FROM mission_types ORDER BY mission_type",
            "names": "FROM mission_names WHERE source <> 'number' ORDER BY name, share DESC, mission_type",
        },
        needs_parts=False,
    ),
}
