"""Losses by part, tabulated over speed, torque, voltage and temperature."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from acausal import ModelError
from acausal.errors import suggest
from acausal.math import interpolate
from acausal.typing import Value

COPPER_PARTS = ("copper", "active_copper", "end_copper", "field_copper")
PARTS = (*COPPER_PARTS, "stator_iron", "rotor_iron", "magnet", "bearings", "windage")
"""`copper` is the stator's whole winding. Without `bearings` or `windage`, the machine works them out itself."""


@dataclass(frozen=True, eq=False, kw_only=True)
class LossMap:
    """In SI units. Each of `parts` is indexed [speed, torque, voltage, temperature], with the copper at 20 degC.

    `most` and `least` are the envelope's torques, indexed [speed, voltage, temperature]. Voltage and temperature may
    have a single value, which is 0 where they are not known. `follows` names the node whose temperature is looked up.
    """

    speed: np.ndarray
    torque: np.ndarray
    voltage: np.ndarray
    temperature: np.ndarray
    parts: Mapping[str, np.ndarray]
    most: np.ndarray
    least: np.ndarray
    follows: Literal["magnet", "winding"] = "winding"

    def __post_init__(self) -> None:
        shape = (self.speed.size, self.torque.size, self.voltage.size, self.temperature.size)
        for name, values in self.parts.items():
            if name not in PARTS:
                raise ModelError(f"A loss map has no part '{name}'. {suggest(name, PARTS)}")
            if values.shape != shape:
                raise ModelError(f"The loss map's axes are {shape}, but its {name} is {values.shape}.")

    def loss(self, part: str, speed: Value, torque: Value, voltage: Value = 0.0, T: Value = 0.0) -> Value:
        """Linear between the points and constant beyond them, for numbers, arrays or expressions."""
        axes = (self.speed, self.torque, self.voltage, self.temperature)
        return _lookup(axes, self.parts[part], (speed, torque, voltage, T))

    def envelope(self, speed: Value, voltage: Value = 0.0, T: Value = 0.0) -> tuple[Value, Value]:
        """The least and the most torque."""
        axes = (self.speed, self.voltage, self.temperature)
        return _lookup(axes, self.least, (speed, voltage, T)), _lookup(axes, self.most, (speed, voltage, T))


def _lookup(axes: tuple[np.ndarray, ...], values: np.ndarray, point: tuple[Value, ...]) -> Value:
    kept = [index for index, axis in enumerate(axes) if axis.size > 1]
    return interpolate([axes[index] for index in kept], values.squeeze(), *(point[index] for index in kept))
