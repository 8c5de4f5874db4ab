"""Electrical circuits."""

from components.electrical.circuit import (
    Capacitor,
    CurrentSensor,
    CurrentSource,
    Ground,
    Inductor,
    Resistor,
    Switch,
    TwoPin,
    VoltageSensor,
    VoltageSource,
)

__all__ = [
    "Capacitor", "CurrentSensor", "CurrentSource", "Ground", "Inductor", "Resistor", "Switch", "TwoPin",
    "VoltageSensor", "VoltageSource",
]  # fmt: skip
