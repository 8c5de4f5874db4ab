"""The columns that a machine's log may have, and the headers that name them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from systems.files import units
from systems.files.reader import Quantity, Table
from systems.files.units import Unit, spelling

_FLOW = {
    spelling(word): unit
    for unit, others in (
        (Unit("L/min", 1e-3 / 60), "lpm"),
        (Unit("L/h", 1e-3 / 3600), "lph"),
        (Unit("L/s", 1e-3), ""),
        (Unit("m3/h", 1 / 3600), ""),
        (Unit("m3/s"), ""),
    )
    for word in (unit.symbol, *others.split())
}
_NO_TEMPERATURE = ("loss", "losses", "speed", "flow", "pressure", "angle", "position", "current", "flux", "limit")


@dataclass(frozen=True)
class Column:
    """`paderborn` is its header in the data of Kirchgässner, Wallscheid and Böcker, where its unit is `usual`.

    Under any other header without a unit, `usual` is assumed with a warning if it is `safe` to.
    """

    quantity: Quantity
    usual: str
    paderborn: str = ""
    safe: bool = True

    def read(self, table: Table, column: str | None = None, unit: str | None = None) -> np.ndarray:
        header = table.headers[table.position(self.quantity, column) - 1]
        if unit is None and header.lower() == self.paderborn and not table.stated_unit(self.quantity, column):
            unit = self.usual
        return table.values(self.quantity, column, unit, assume=self.usual if self.safe else None)


def temperature(
    key: str, *names: str, paderborn: str = "", unless: tuple[str, ...] = (), alone: bool = False
) -> Column:
    """With `alone`, a header that only mentions a name is no match."""
    forms = ("{}", "{}temperature", "{}temp", "t{}", "temp{}", "temperature{}", "theta{}")
    spelt = tuple(form.format(spelling(name)) for name in (key, *names) for form in forms)
    excluded = spelt if alone else (*_NO_TEMPERATURE, *unless)
    return Column(Quantity(key.replace("_", "-"), units.TEMPERATURE, spelt, excluded), "degC", paderborn)


def loss(key: str, *names: str) -> Column:
    forms = ("{}loss", "{}losses", "p{}", "loss{}")
    spelt = tuple(form.format(spelling(name)) for name in (key.removesuffix("_loss"), *names) for form in forms)
    return Column(Quantity(key.replace("_", "-"), units.POWER, spelt, unless=spelt), "W")


def _axis(key: str, kind: units.Units, unit: str, *names: str) -> Column:
    return Column(Quantity(key.replace("_", "-"), kind, (spelling(key), *names)), unit, paderborn=key)


_SPEEDS = ("speed", "motorspeed", "rotorspeed", "n", "rpm", "omega", "drehzahl")
COLUMNS = {
    "speed": Column(Quantity("speed", units.ANGULAR_SPEED, _SPEEDS, ("vehicle",)), "rpm", "motor_speed", safe=False),
    "torque": Column(Quantity("torque", units.TORQUE, ("torque", "trq", "drehmoment"), ("max",)), "Nm", "torque"),
    "coolant": temperature("coolant", paderborn="coolant"),
    "winding": temperature("winding", "stator winding", paderborn="stator_winding", unless=("field", "rotor")),
    "ambient": temperature("ambient", "amb", "room", paderborn="ambient"),
    "rotor": temperature("rotor", "pm", "magnet", "field winding", paderborn="pm", unless=("yoke", "shoe")),
    "i_d": _axis("i_d", units.CURRENT, "A", "dcurrent", "isd"),
    "i_q": _axis("i_q", units.CURRENT, "A", "qcurrent", "isq"),
    "u_d": _axis("u_d", units.VOLTAGE, "V", "dvoltage", "vd", "usd"),
    "u_q": _axis("u_q", units.VOLTAGE, "V", "qvoltage", "vq", "usq"),
    "flow": Column(Quantity("flow", _FLOW, ("flow", "flowrate"), ("air", "mass", "heat")), "L/min"),
    "stator_loss": loss("stator_loss"),
    "rotor_loss": loss("rotor_loss"),
}
