"""What a simulated fleet is like."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Scenario:
    aircraft: int = 12
    days: int = 560
    actuators: int = 2  # on each aircraft
    ecs: bool = True  # the four valves of Gomes et al.
    noise_signals: int = 0  # beside the 8 that describe the flight
    # What wears an actuator: its work, the cube of that, work and roll activity together, hours alone, the load on
    # its own side of the aircraft (positions LH and RH), or strain cycles × their amplitude to the fourth power.
    wear: Literal["work", "cubic", "two_drivers", "hours", "sides", "fatigue"] = "work"
    thresholds: Literal["normal", "lognormal", "weibull"] = "normal"
    threshold_spread: float = 0.12  # sd over mean
    life_flights: float = 200  # of an actuator that flies the fleet's average mission
    infant_share: float = 0.06  # of lives
    used_share: float = 0.25  # of the first parts, which are older than the records
    unrecorded_share: float = 0.02  # of flights, which only the flight-hour log shows
    swaps_a_day: float = 8e-4  # for each position: the chance that its part changes places with another
    moved_share: float = 0.0  # of the aircraft, which now fly with another squadron
    moved_days_ago: int = 60
