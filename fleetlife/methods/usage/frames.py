"""A notebook's tables as the usage method takes them. An error names the table, the column and the cause."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.flying.missions import UNMAPPED
from fleetlife.history import TIME, UNITS, Feature, Flights, Lives, UnrecordedFlying
from fleetlife.identifiers import folded, folded_tail
from fleetlife.methods.usage.lives import as_felt
from fleetlife.methods.usage.sides import Sides
from fleetlife.survival.life_tables import as_words, read_column, read_covariate, read_outcomes, read_truths, respelt

_NOON = np.timedelta64(12, "h")


class Table:
    """A DataFrame whose columns are checked as they are read."""

    def __init__(self, frame: pd.DataFrame, name: str) -> None:
        if not isinstance(frame, pd.DataFrame):
            raise TypeError(f"{name} must be a pandas DataFrame, not {type(frame).__name__}")
        self.frame, self.name = frame, name

    def __contains__(self, column: str) -> bool:
        return column in self.frame

    def __getitem__(self, column: str) -> pd.Series:
        if column not in self.frame:
            raise ValueError(f"{self.name} has no column {column!r}; it has {list(self.frame.columns)}")
        return read_column(self.frame, column)

    def refuse(self, column: str, wrong: Bools | pd.Series, cause: str) -> None:
        if np.any(wrong):
            [(label, value)] = self[column].iloc[[int(np.argmax(wrong))]].items()
            raise ValueError(f"{self.name}: column {column!r} {cause}, but row {label!r} has {value!r}")

    def words(self, column: str) -> np.ndarray:
        """Folded, so that case and padding do not count."""
        self.refuse(column, self[column].isna(), "must not be blank")
        return as_words(self[column]).map(folded).to_numpy(object)

    def tail_index(self, tails: pd.Index) -> Ints:
        """Each row's place among `tails`, however it is spelt; -1 if it has none."""
        return tails.get_indexer(respelt(pd.Series(self.words("tail_number")), tails, folded_tail))

    def times(self, column: str, *, blanks: bool = False) -> np.ndarray:
        """In UTC."""
        given = self[column]
        self.refuse(column, given.notna() & (given.dtype.kind in "biuf"), "must hold dates or times, not numbers")
        times = pd.to_datetime(given, utc=True, errors="coerce", format="ISO8601")
        self.refuse(column, times.isna() & (given.notna() | (not blanks)), "must hold dates or times like 2025-06-30")
        return times.dt.tz_localize(None).to_numpy(TIME)

    def numbers(self, column: str) -> Floats:
        """NaN where blank."""
        numbers = pd.to_numeric(self[column], errors="coerce").to_numpy(float, na_value=np.nan)
        self.refuse(column, self[column].notna() & (self[column].dtype.kind in "Mm"), "must hold plain numbers")
        self.refuse(column, ~np.isfinite(numbers) & self[column].notna(), "must hold numbers")
        return numbers

    def amounts(self, column: str) -> Floats:
        """Numbers from 0 up; 0 where blank or without the column."""
        if column not in self:
            return np.zeros(len(self.frame))
        self.refuse(column, self.numbers(column) < 0, "must not be negative")
        return np.nan_to_num(self.numbers(column))


def read_tails(installations: Table, flights: Table) -> pd.Index:
    """All aircraft, each in one spelling."""
    fitted, flown = (
        {folded_tail(tail): tail for tail in sorted(set(table.words("tail_number")))}
        for table in (installations, flights)
    )
    if not fitted.keys() & flown.keys():
        raise ValueError("flights: column 'tail_number' names no aircraft that installations has")
    return pd.Index(sorted((fitted | flown).values()))


def _long_features(table: Table, flight_ids: pd.Index) -> dict[Feature, Floats]:
    """From a row for each flight and signal with a column a measure, or with the columns `measure` and `value`."""
    flight = flight_ids.get_indexer(table["flight_id"])
    keys = ["signal", "measure"] if "measure" in table else ["signal"]
    table.refuse("signal", table["signal"].isna(), "must not be blank")
    table.refuse("signal", table.frame.duplicated(["flight_id", *keys]), "must have each signal once a flight")
    columns = ["value"] if "measure" in table else [name for name in table.frame if name not in ("flight_id", "signal")]
    values, features = {column: table.numbers(column) for column in columns}, {}
    for rows in table.frame.groupby(keys).indices.values():
        first, known = table.frame.iloc[rows[0]], rows[flight[rows] >= 0]
        for column in columns:
            feature = features[str(first["signal"]), str(first.get("measure", column))] = np.full(
                len(flight_ids), np.nan
            )
            feature[flight[known]] = values[column][known]
    return features


def read_flights(
    flights: Table, signals: Sequence[str], long: Sequence[Table], tails: pd.Index, unrecorded: Table | None
) -> Flights:
    """`signals` are columns of `flights` with each flight's mean. `tails` are all aircraft's folded names."""
    hours, started_at = flights.numbers("hours"), flights.times("started_at")
    flights.refuse("hours", ~(hours > 0), "must hold numbers above 0")
    tail = flights.tail_index(tails)
    features = {(signal, "mean"): flights.numbers(signal) for signal in signals}
    if not long:
        # Several flights may share a start that is only a date, but hardly all their values too.
        repeated = pd.DataFrame(dict(enumerate([tail, started_at, hours, *features.values()]))).duplicated()
        if "flight_id" in flights:
            repeated &= flights["flight_id"].duplicated().to_numpy()
        flights.refuse("started_at", repeated, "must have each flight once, or else a flight_id to tell them apart")
    for table in long:
        flights.refuse("flight_id", flights["flight_id"].duplicated(), "must name each flight once")
        features |= _long_features(table, pd.Index(flights["flight_id"]))
    names = sorted(name for name, values in features.items() if np.isfinite(values).any())
    if not names:
        raise ValueError("no flight has a value of any signal: name columns of flights in columns=, or give moments=")
    mission = np.full(len(hours), UNMAPPED)
    if "mission_type" in flights:
        mission = pd.factorize(flights["mission_type"], sort=True)[0]
    logged = None
    if unrecorded:
        logged_tail = unrecorded.tail_index(tails)
        noon, known = unrecorded.times("date") + _NOON, np.flatnonzero(logged_tail >= 0)
        known = known[np.argsort(noon[known], kind="stable")]
        logged = UnrecordedFlying(logged_tail[known], noon[known], unrecorded.amounts("hours")[known])
    order = np.lexsort((tail, started_at))
    values = np.column_stack([features[name] for name in names])[order]
    return Flights(list(tails), tail[order], hours[order], names, values, mission[order], started_at[order], logged)


def _life_keys(table: Table) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([table.words("serial_number"), table.amounts("life")])


def _wore_out(installations: Table, lives: Table | None, failed: str, life: Ints, removed_at: np.ndarray) -> Bools:
    """For each installation: whether it ended in wear-out, or with `lives`, whether its life did."""
    if lives:
        # As at night, a removal from before the log ran is nothing to learn from.
        counts = read_truths(lives.frame, "removal_counts") if "removal_counts" in lives else True
        return ((read_outcomes(lives.frame) == "wear_out") & counts)[life]
    failures = read_truths(installations.frame, failed)
    installations.refuse("removed_at", failures & np.isnat(removed_at), f"must be given where {failed!r} is true")
    return failures


def read_stays(installations: Table, lives: Table | None, failed: str, tails: pd.Index) -> pd.DataFrame:
    """The installations by life and time, with the columns that `assemble_lives` takes, and `row` in the table."""
    if "part_number" in installations and len(set(installations.words("part_number"))) > 1:
        raise ValueError("installations: column 'part_number' must hold one part number; select its rows first")
    installed_at, removed_at = installations.times("installed_at"), installations.times("removed_at", blanks=True)
    installations.refuse("removed_at", removed_at < installed_at, "must not be before installed_at")
    life = np.zeros(len(installed_at), dtype=int)
    if lives:
        lives.refuse("serial_number", _life_keys(lives).duplicated(), "must have each life once, of one part number")
        life = _life_keys(lives).get_indexer(_life_keys(installations))
        installations.refuse("serial_number", life < 0, "must name a serial and life that lives has")
    stays = pd.DataFrame(
        {
            "serial": installations.words("serial_number"),
            "life": installations.amounts("life"),
            "tail_index": installations.tail_index(tails),
            "position": as_words(installations["position"]).to_numpy() if "position" in installations else "",
            "installed_at": installed_at,
            "removed_at": removed_at,
            "wear_out": _wore_out(installations, lives, failed, life, removed_at),
            "early_hours": installations.amounts("early_hours"),
            "hours_before": lives.amounts("hours_before")[life] if lives else installations.amounts("hours_before"),
            "logged_from_hours": lives.amounts("hours_at_entry")[life] if lives else 0.0,
        }
    )
    stays = stays.rename_axis("row").reset_index().sort_values(["serial", "installed_at", "removed_at"])
    before = stays.groupby("serial")[["removed_at", "wear_out", "life"]].shift()
    follows = stays["serial"].duplicated()
    overlaps = follows & ~(before["removed_at"] <= stays["installed_at"])
    installations.refuse("installed_at", overlaps.sort_index(), "must not fall within the serial's last installation")
    # Without numbered lives, a serial starts a new one after each wear-out.
    begins = ~follows | (before["life"] != stays["life"]) | (before["wear_out"].eq(True) & (lives is None))
    early_hours = stays["early_hours"] + stays["hours_before"] * begins
    return stays.assign(life_index=begins.cumsum() - 1, early_hours=early_hours).reset_index(drop=True)


def read_groups(tables: Sequence[Table], stays: pd.DataFrame, covariates: Sequence[str]) -> dict[str, np.ndarray]:
    """Each life's value of each covariate: of its last installation, or else of its row in the second table."""
    last = stays.drop_duplicates("life_index", keep="last")["row"].to_numpy()
    installations, groups = tables[0], {}
    for name in covariates:
        if name in installations or len(tables) == 1:
            groups[name] = read_covariate(installations.frame, name)[last]
        else:
            rows = _life_keys(tables[1]).get_indexer(_life_keys(installations))
            groups[name] = read_covariate(tables[1].frame, name)[rows[last]]
    return groups


def lives_of(
    stays: pd.DataFrame, flights: Flights, sides: Sides, groups: dict[str, np.ndarray], min_flights: int
) -> tuple[Lives, Flights]:
    """The lives, aged by their flying, and the flights as they feel them. An infant removal is no wear-out."""
    last, first = (stays.drop_duplicates("life_index", keep=end).reset_index(drop=True) for end in ("last", "first"))
    table = last.assign(
        started_at=first["installed_at"],
        ended_at=last["removed_at"],
        other_removal=False,
        estimated=False,
        min_flights=min_flights,
        **dict.fromkeys([*UNITS, *(f"{unit}_before" for unit in UNITS)], 0.0),
    )
    lives, felt = as_felt(table, stays, flights, sides, groups=groups)
    unrecorded = lives.unrecorded_hours.sum(axis=1)
    counts = lives.recorded.sum(axis=1) + unrecorded / felt.hours.mean()
    age = np.column_stack([counts, lives.recorded @ felt.hours + unrecorded, np.asarray(lives.days)])
    return replace(lives, age=age, wear_out=lives.wear_out & (counts >= min_flights)), felt
