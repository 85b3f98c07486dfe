"""The units that recorders write, and the conversions between them."""

import math
import re
from functools import lru_cache
from typing import NamedTuple


class Conversion(NamedTuple):
    """new = scale × old + shift"""

    scale: float = 1.0
    shift: float = 0.0


_GALLON, _POUND, _GRAVITY = 3.785411784, 0.45359237, 9.80665
# For each quantity: a unit's spellings, its name first, and its size in the quantity's first unit.
_QUANTITIES: dict[str, dict[str, float | Conversion]] = {
    "temperature": {
        "deg C, c, celsius, degrees c, deg celsius": 1,
        "deg F, f, fahrenheit, degrees f, deg fahrenheit": Conversion(5 / 9, -160 / 9),
        "K, kelvin, deg k": Conversion(1, -273.15),
    },
    "length": {
        "m, mt, metre, metres, meter, meters, m msl": 1,
        "ft, feet, foot, ft msl, ft agl, ft baro, ft wgs": 0.3048,
        "km": 1000,
        "nm, nmi": 1852,
    },
    "small length": {"mm": 1, "cm": 10, "in, inch, inches": 25.4},
    "speed": {
        "m/s, m/sec, mps": 1,
        "kt, kts, knot, knots, kn, kias, ktas, ktgs, kcas, keas": 1852 / 3600,
        "km/h, kph, kmh, km/hr": 1 / 3.6,
        "mph": 0.44704,
        "ft/min, fpm, feet/min": 0.3048 / 60,
        "ft/s, ft/sec, fps": 0.3048,
    },
    "acceleration": {"m/s2, m/s^2, m/s/s, m/sec2": 1, "g, gs, g's": _GRAVITY, "ft/s2, ft/s^2": 0.3048},
    "pressure": {
        "kPa": 1,
        "Pa": 1e-3,
        "hPa, mbar, mb, millibar": 0.1,
        "MPa": 1000,
        "bar": 100,
        "psi": 6.894757293168,
        "ksi": 6894.757293168,
        "inHg, inch hg, inches hg, hg": 3.386389,
    },
    "angle": {"deg, degree, degrees": 1, "rad, radian, radians": 180 / math.pi},
    "rate of turn": {"deg/s, deg/sec, dps": 1, "rad/s, rad/sec": 180 / math.pi, "rpm, r/min, 1/min": 6},
    "volume": {"l, ltr, litre, litres, liter, liters": 1, "gal, gals, gallon, gallons, us gal, usg": _GALLON},
    "flow": {"l/h, lph, l/hr, l/hour, liters/hour": 1, "gal/h, gph, gal/hr, gal/hour": _GALLON},
    "mass": {"kg, kgs": 1, "lb, lbs, pounds": _POUND},
    "mass flow": {"kg/h, kg/hr, kg/hour": 1, "lb/h, pph, lb/hr, lbs/hr, lbs/h, lb/hour": _POUND, "kg/s": 3600},
    "force": {"N, newton": 1, "daN": 10, "kN": 1000, "lbf": _POUND * _GRAVITY},
    "torque": {"N m": 1, "kN m": 1000, "ft lb, ft lbs, lb ft, lbf ft, ft lbf": _POUND * _GRAVITY * 0.3048},
    "voltage": {"V, volt, volts, vdc": 1, "mV": 1e-3},
    "current": {"A, amp, amps": 1, "mA": 1e-3},
    "share": {"%, percent, pct, %rpm": 1},
    "time": {
        "s, sec, secs, second, seconds": 1,
        "ms, msec, millis, millisecond, milliseconds": 1e-3,
        "us, usec, micros, microsecond, microseconds": 1e-6,
        "ns, nsec, nanos, nanosecond, nanoseconds": 1e-9,
        "min, mins, minute, minutes": 60,
        "h, hr, hrs, hour, hours": 3600,
    },
}
# Without their case these would be nautical miles, knots and megapascals.
_BY_CASE = {"Nm": "N m", "N m": "N m", "N-m": "N m", "N.m": "N m", "N·m": "N m", "kN": "kN", "mPa": "mPa"}


def _fold(text: str) -> str:
    text = re.sub(r"[°º]|^\*(?=[cf]$)", "deg", text.casefold().replace("μ", "u").replace("²", "2"))
    return re.sub(r"[\s_.·*-]+", "", text)


_NAMES = {
    _fold(spelling): spellings.split(", ")[0]
    for units in _QUANTITIES.values()
    for spellings in units
    for spelling in spellings.split(", ")
    if spelling not in _BY_CASE
}
_SIZES = {
    spellings.split(", ")[0]: (quantity, size if isinstance(size, Conversion) else Conversion(size))
    for quantity, units in _QUANTITIES.items()
    for spellings, size in units.items()
}


@lru_cache(maxsize=4096)
def unit_named(text: str) -> str | None:
    """One name for all spellings of a unit: `°F` and `degF` give `deg F`. None for a blank or a mere mark."""
    text = text.strip("()[]# ")
    if _fold(text) in ("", "n/a", "none"):
        return None
    return _BY_CASE.get(text) or _NAMES.get(_fold(text), text.casefold())


def is_known(unit: str | None) -> bool:
    return unit in _SIZES


def conversion(old: str, new: str) -> Conversion | None:
    """Between two units as `unit_named` gives them. None where there is none."""
    if old == new:
        return Conversion()
    if new not in alternatives(old):
        return None
    (_, source), (_, target) = _SIZES[old], _SIZES[new]
    return Conversion(source.scale / target.scale, (source.shift - target.shift) / target.scale)


def alternatives(unit: str) -> list[str]:
    """The other units of the same quantity."""
    quantity, _ = _SIZES.get(unit, (None, None))
    return [name for name, (other, _) in _SIZES.items() if other == quantity and name != unit]
