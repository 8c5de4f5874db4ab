"""A map with one row for each operating point."""

from __future__ import annotations

import numpy as np

from acausal.errors import ModelError, suggest
from components.machine.loss_map import PARTS
from systems.files import units
from systems.files.reader import Quantity, Table
from systems.machines.maps.parts import by_part
from systems.machines.maps.source import MapFile, Points

SPEED = Quantity("speed", units.ANGULAR_SPEED, names=("speed", "n", "rpm", "omega", "drehzahl"), unless=("vehicle",))
TORQUE = Quantity(
    "torque",
    units.TORQUE,
    names=("torque", "shafttorque", "trq", "tq", "m", "drehmoment"),
    unless=("magnet", "reluctance", "ripple", "constant", "max", "peak"),
)
LOSS = Quantity("loss", units.POWER, names=())
_VOLTAGE = Quantity(
    "voltage",
    units.VOLTAGE,
    names=("voltage", "vdc", "udc", "dcvoltage", "dcbusvoltage", "busvoltage", "spannung"),
    unless=("phase", "line", "rms", "peak", "d", "q", "emf"),
)
_WINDING = Quantity(
    "temperature",
    units.TEMPERATURE,
    names=("temperature", "temp", "twinding", "windingtemperature", "windingtemp", "temperatur"),
    unless=("magnet", "pm", "rotor", "coolant", "ambient", "oil", "bearing"),
)
_MAGNET = Quantity(
    "magnet_temperature",
    units.TEMPERATURE,
    names=("magnettemperature", "magnettemp", "tmagnet", "rotortemperature", "rotortemp"),
)
_AXES = {quantity.key: quantity for quantity in (SPEED, TORQUE, _VOLTAGE, _WINDING, _MAGNET)}


def is_long(table: Table, source: MapFile) -> bool:
    if source.columns:
        return True
    found = [{index for index, header in enumerate(table.headers) if axis.match(header)} for axis in (SPEED, TORQUE)]
    return all(found) and len(found[0] | found[1]) > 1 and not any(name[:1].isdigit() for name in table.headers)


def read_long(table: Table, source: MapFile) -> Points:
    known = [*_AXES, *PARTS, "total"]
    for key in source.columns:
        if key not in known:
            raise ModelError(f"{table.place}: columns.{key} is not a known key. {suggest(key, known)}")

    def axis(quantity: Quantity, needed: bool = False) -> np.ndarray | None:
        column = source.columns.get(quantity.key)
        if not needed and (column == "none" or (column is None and not table.has(quantity))):
            return None
        unit = getattr(source.units, quantity.key.removeprefix("magnet_"))
        values = table.values(quantity, column, unit, assume={"torque": "Nm", "voltage": "V"}.get(quantity.key))
        if np.isnan(values).any():
            raise ModelError(f"{table.at(int(np.isnan(values).argmax()))}: the {quantity.key} is empty.")
        return values

    speed, torque = axis(SPEED, needed=True), axis(TORQUE, needed=True)
    assert speed is not None and torque is not None  # noqa: PT018
    names = [header or str(position) for position, header in enumerate(table.headers, start=1)]
    chosen = {
        part: None if column == "none" else names[table.position(LOSS, column) - 1]
        for part, column in source.columns.items()
        if part not in _AXES
    }
    losses, origins = by_part(
        table.place, names, lambda name: table.values(LOSS, name, source.units.loss, assume="W"), table.at, chosen
    )

    def place(part: str, row: int) -> str:
        return f"{table.at(row)}, column {origins[part]}"

    return Points(speed, torque, losses, place, axis(_VOLTAGE), axis(_WINDING), axis(_MAGNET))
