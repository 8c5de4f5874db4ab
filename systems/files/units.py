"""Units as people spell them in headers, where C is not a coulomb and `ms` under a speed is m/s."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass

_SYMBOLS = str.maketrans({"°": "deg", "º": "deg", "˚": "deg", "%": "percent", "‰": "permille", "µ": "u", "μ": "u"})


@dataclass(frozen=True)
class Unit:
    """A value in this unit is `value * scale + offset` in SI."""

    symbol: str
    scale: float = 1.0
    offset: float = 0.0


Units = dict[str, Unit]  # the units of one kind of quantity, by the `spelling` of each way to write them


def spelling(text: str) -> str:
    """Only the letters and digits, in lower case: 'km/h', 'KM H' and 'km_h' are all 'kmh'."""
    plain = unicodedata.normalize("NFKC", text.replace("Â", "").translate(_SYMBOLS))  # Â° is a twice-encoded °
    return re.sub(r"[\W_]", "", plain.translate(_SYMBOLS).casefold())


def _units(*entries: tuple[Unit, str]) -> Units:
    return {spelling(word): unit for unit, others in entries for word in (unit.symbol, *others.split())}


TIME = _units(
    (Unit("s"), "sec secs second seconds sek sekunden"),
    (Unit("ms", 1e-3), "msec millis milliseconds"),
    (Unit("us", 1e-6), "usec micros microseconds"),
    (Unit("ns", 1e-9), "nanos nanoseconds"),
    (Unit("min", 60), "mins minute minutes"),
    (Unit("h", 3600), "hr hrs hour hours"),
    (Unit("days", 86400), "d"),
)
SPEED = _units(
    (Unit("km/h", 1 / 3.6), "kph kmph km/hr km/hour kmh-1 km_per_h km_per_hour kilometers_per_hour"),
    (Unit("mph", 0.44704), "mi/h mi/hr miles/h miles/hour miles_per_hour"),
    (Unit("m/s"), "mps m/sec ms-1 m_per_s meters_per_second metres_per_second"),
    (Unit("ft/s", 0.3048), "fps"),
    (Unit("knots", 1852 / 3600), "kn kt kts"),
)
ACCELERATION = _units((Unit("m/s2"), "mps2 m/s/s ms-2"))
LENGTH = _units(
    (Unit("m"), "meter meters metre metres"),
    (Unit("km", 1e3), ""),
    (Unit("ft", 0.3048), "feet"),
)
TEMPERATURE = _units(
    (Unit("degC", offset=273.15), "C celsius degrees_C degrees_celsius grad_C"),
    (Unit("K"), "kelvin degK"),
    (Unit("degF", 5 / 9, 459.67 * 5 / 9), "F fahrenheit degrees_F"),
)
RATIO = _units(
    (Unit("%", 0.01), "pct perc"),
    (Unit("fraction"), "1 ratio m/m pu rise/run"),
    (Unit("permille", 1e-3), ""),
)
DEGREES = Unit("deg", math.pi / 180)
ANGLE = _units((DEGREES, "degree degrees"), (Unit("rad"), "radians"))
ANGULAR_SPEED = _units(
    (Unit("rpm", math.pi / 30), "1/min min-1 r/min rev/min U/min"),
    (Unit("rad/s"), "radps rad/sec"),
)
TORQUE = _units((Unit("Nm"), ""), (Unit("kNm", 1e3), ""), (Unit("lbf ft", 1.3558179483314), "lb_ft ft_lb ft_lbf"))
POWER = _units((Unit("W"), "watt watts"), (Unit("kW", 1e3), "kilowatts"))
IRRADIANCE = _units((Unit("W/m2"), "Wm-2 W_per_m2 W/sqm"), (Unit("kW/m2", 1e3), ""))
VOLTAGE = _units((Unit("V"), "volt volts"), (Unit("kV", 1e3), ""))
CURRENT = _units((Unit("A"), "amp amps Arms"))

KNOWN_SPELLINGS = frozenset(
    TIME | SPEED | ACCELERATION | LENGTH | TEMPERATURE | RATIO | ANGLE
    | ANGULAR_SPEED | TORQUE | POWER | IRRADIANCE | VOLTAGE | CURRENT
)  # fmt: skip
