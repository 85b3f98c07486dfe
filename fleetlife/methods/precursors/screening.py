"""Which few of a fleet's signs come before a part number's removals more often than chance has it. By counts alone."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats
from fleetlife.methods.precursors.feeds import FEWEST_SIGHTINGS, WINDOW_DAYS, Feed, Sign
from fleetlife.methods.precursors.histories import Histories
from fleetlife.methods.precursors.timeline import DAY, between, on_axis

FEWEST_REMOVALS = 5
MOST_SIGNS = 10
LATE_SHARE_OF_LIFE = 0.1
_CHANCE_OF_A_FALSE_FIND = 0.02  # for the part number, over all that is tried
_BENEFIT_OF_DOUBT = 1.1  # an event that names the part's position speaks for it alone, unless removals show otherwise


@dataclass(frozen=True)
class Suspect:
    feed: str
    sign: Sign
    position: str | None  # the only one for which it speaks
    window_days: int
    surprise: float  # the log likelihood ratio of its count
    chance: float


def _surprise(hits: Floats, trials: int, share: Floats) -> Floats:
    return scipy.special.rel_entr(hits, trials * share) + scipy.special.rel_entr(trials - hits, trials * (1 - share))


def _suspects(feed: Feed, removed: Histories, positions: list[str | None]) -> Iterator[Suspect]:
    """Each removal is compared with its own aircraft's other days, so that a talkative aircraft misleads nobody."""
    start, end = feed.watch.of(removed)
    place = feed.place_of(removed)
    usable = np.flatnonzero((start < removed.end) & (removed.end <= end) & (place >= 0))
    place, at = place[usable], removed.end[usable]
    removal, row = between(feed.axis, place, at - WINDOW_DAYS[-1] * DAY, at - 1)
    latest = feed.next_at[row] >= at[removal]
    removal, row = removal[latest], row[latest]
    cell = np.searchsorted(WINDOW_DAYS * DAY, at[removal] - feed.at[row]) * len(feed.signs) + feed.sign[row]
    for position in positions:
        rows = np.arange(len(usable)) if position is None else np.flatnonzero(removed.position[usable] == position)
        # Parts that came off an aircraft together are one piece of evidence.
        rows = rows[np.unique(on_axis(place[rows], at[rows]), return_index=True)[1]]
        if len(rows) < FEWEST_SIGHTINGS:
            continue
        counted = np.bincount(rows, minlength=len(usable)).astype(bool)[removal]
        hits = np.bincount(cell[counted], minlength=len(WINDOW_DAYS) * len(feed.signs))
        hits = hits.reshape(len(WINDOW_DAYS), -1).cumsum(axis=0)
        weights = np.bincount(place[rows], minlength=len(feed.places)) / len(rows)
        share = np.clip([weights @ cover for cover in feed.cover], 1e-9, 1 - 1e-9)
        expected = len(rows) * share
        likely = (hits >= FEWEST_SIGHTINGS) & (hits > expected + 3 * np.sqrt(expected * (1 - share)))
        hits, share = hits[likely], share[likely]
        favour = _BENEFIT_OF_DOUBT if feed.level == "position" else 1
        found = favour * _surprise(hits, len(rows), share), scipy.special.bdtrc(hits - 1, len(rows), share)
        for window, number, surprise, chance in zip(*np.nonzero(likely), *found, strict=True):
            yield Suspect(feed.name, feed.signs[number], position, int(WINDOW_DAYS[window]), surprise, chance)


def _distinct(suspects: Iterable[Suspect]) -> list[Suspect]:
    """The best of each form for each position. A source's further forms add less, so they rank lower."""
    kept: list[tuple[float, Suspect]] = []
    for suspect in sorted(suspects, key=lambda suspect: -suspect.surprise):
        akin = [
            other
            for _, other in kept
            if other.sign.source == suspect.sign.source
            and (other.position == suspect.position or None in (other.position, suspect.position))
        ]
        same_scope = all((other.feed, other.position) == (suspect.feed, suspect.position) for other in akin)
        if same_scope and all(other.sign.form != suspect.sign.form for other in akin):
            kept.append((-suspect.surprise / (1 + len(akin)) ** 2, suspect))
    return [suspect for _, suspect in sorted(kept, key=lambda ranked: ranked[0])]


def screen(feeds: Mapping[str, Feed], stays: Histories) -> list[Suspect]:
    """The signs that are worth a model, best first. Of a part that wears visibly, its own must come late in life."""
    removed = stays[stays.failed]
    counts = Counter(removed.position)
    positions: list[str | None] = [None]
    if len(set(stays.position)) > 1:
        positions += sorted(position for position, count in counts.items() if count >= FEWEST_REMOVALS)
    suspects: list[Suspect] = []
    tried = 0
    for feed in (feed for feed in feeds.values() if len(feed.at)):
        wanted = positions if feed.level == "tail" else positions[:1]
        suspects += _suspects(feed, removed, wanted)
        tried += len(feed.signs) * len(wanted) * len(WINDOW_DAYS)
    found = _distinct(suspect for suspect in suspects if suspect.chance * tried < _CHANCE_OF_A_FALSE_FIND)
    if any(feed.gradual for feed in feeds.values()):
        late_days = LATE_SHARE_OF_LIFE * np.median(removed.age_days(np.arange(len(removed)), removed.end))
        found = [
            suspect for suspect in found if feeds[suspect.feed].level != "life" or suspect.window_days <= late_days
        ]
    return found[:MOST_SIGNS]
