"""The equipment of the demo's trainer aircraft. Most of it fails at random, as most real equipment does."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Item:
    """A part number, and how it truly fails. Each ratio is a life beside that of an ordinary part."""

    part_number: str
    ata: int
    positions: tuple[str, ...]
    scale_hours: float  # of its Weibull life
    shape: float = 1.0
    code: str = "INOP"  # of that failure
    random_hours: float | None = None  # the mean life of a second failure mode, which strikes at random
    overhaul_hours: float | None = None
    repaired_ratio: float = 1.0
    harsh_base_ratio: float = 1.0
    bad_batch_ratio: float = 1.0
    rogue_ratio: float = 1.0  # of its first serial
    message: str | None = None  # a fault message that comes before most of its failures


def _pair(name: str) -> tuple[str, str]:
    return f"{name}-L", f"{name}-R"


def _both_cockpits(name: str) -> tuple[str, str]:
    return f"{name}-FWD", f"{name}-AFT"


_WITH_A_STORY = (
    Item("BRAKE-UNIT", 32, _pair("BRAKE"), 520, 4.5, "WORN", random_hours=6000, harsh_base_ratio=0.6),
    Item("STARTER-GEN", 24, ("STARTER",), 720, 3.5, "BRUSHES", random_hours=5000, overhaul_hours=600),
    Item("HYD-PUMP", 29, _pair("HYD"), 800, 3.0, "LEAK", repaired_ratio=0.55),
    Item("GEN-CONTROL", 24, _pair("GCU"), 1300, bad_batch_ratio=0.1),
    Item("FUEL-PUMP", 28, _pair("BOOST"), 750, code="LOW PRESSURE", message="FUEL PRESS LO"),
    Item("VHF-RADIO", 23, ("COM1", "COM2"), 1500, rogue_ratio=0.02),
    Item("DISPLAY", 31, _both_cockpits("MFD"), 2600, 0.6, "BLANK"),
)
_AT_RANDOM = (
    Item("CABIN-FAN", 21, ("FAN",), 2600),
    Item("OUTFLOW-VALVE", 21, ("OUTFLOW",), 3400),
    Item("YAW-DAMPER", 22, ("YAW",), 3000),
    Item("AUDIO-PANEL", 23, _both_cockpits("AUDIO"), 4200),
    Item("BATTERY", 24, ("BATT",), 1900),
    Item("INVERTER", 24, ("INV",), 3600),
    Item("SEAT-CARTRIDGE", 25, _both_cockpits("SEAT"), 40_000),
    Item("FIRE-DETECTOR", 26, ("FIRE",), 4500),
    Item("TRIM-MOTOR", 27, ("TRIM-P", "TRIM-R"), 4800),
    Item("FLAP-ACTUATOR", 27, _pair("FLAP"), 6000, code="LEAK"),
    Item("FUEL-PROBE", 28, _pair("PROBE"), 5200, code="ERRATIC"),
    Item("ACCUMULATOR", 29, ("ACCUM",), 3300, code="LEAK"),
    Item("PITOT-HEAD", 30, _pair("PITOT"), 5600),
    Item("DATA-RECORDER", 31, ("FDR",), 3100),
    Item("GEAR-SWITCH", 32, (*_pair("WOW"), "WOW-N"), 7000, code="ERRATIC"),
    Item("STEERING-UNIT", 32, ("NWS",), 2800, code="LEAK"),
    Item("LANDING-LIGHT", 33, _pair("LIGHT"), 1700),
    Item("AIR-DATA", 34, ("ADC",), 2500, code="ERRATIC"),
    Item("ATTITUDE-REF", 34, ("AHRS1", "AHRS2"), 3900, code="DRIFT"),
    Item("TRANSPONDER", 34, ("XPDR",), 2900),
    Item("OXYGEN-REG", 35, _both_cockpits("OXY"), 4400, code="LEAK"),
    Item("FUEL-CONTROL", 73, ("FCU",), 3800),
    Item("IGNITER", 74, ("IGN1", "IGN2"), 3500),
    Item("OIL-SENSOR", 79, ("OIL",), 2700, code="ERRATIC"),
)
CATALOGUE = (*_WITH_A_STORY, *_AT_RANDOM)
