import numpy as np
import pytest

from acausal import System, simulate, time
from acausal.math import where
from components.electrical import (
    Capacitor,
    CurrentSensor,
    CurrentSource,
    Ground,
    Inductor,
    Resistor,
    Switch,
    VoltageSensor,
    VoltageSource,
)


def ring(source, **loads):
    system = System()
    system.source, system.ground, end = source, Ground(), source.a
    for name, load in loads.items():
        setattr(system, name, load)
        system.connect(end, load.a)
        end = load.b
    system.connect(end, source.b, system.ground.port)
    return system


def test_a_series_circuit_rings():
    parts = {"r": Resistor(resistance=2), "l": Inductor(inductance=1e-3), "c": Capacitor(capacitance=1e-3 / 26)}
    result = simulate(ring(VoltageSource(voltage=10), **parts, meter=CurrentSensor()), stop=4e-3)
    np.testing.assert_allclose(result["meter.i"], 2 * np.exp(-1e3 * result.time) * np.sin(5e3 * result.time), atol=5e-5)
    assert result.audit().residual < 1e-4


def test_a_switch_starts_the_charging():
    parts = {"switch": Switch(closed=where(time > 1, 1, 0), open_resistance=1e12), "r": Resistor(resistance=1000)}
    result = simulate(ring(VoltageSource(voltage=10), **parts, c=Capacitor(capacitance=1e-3)), times=[1, 2])
    assert result["c.v"] == pytest.approx([0, 10 * (1 - np.exp(-1))], abs=1e-4)


def test_a_current_source_and_a_voltmeter():
    system = ring(CurrentSource(current=3), load=Resistor(resistance=4))
    system.meter = VoltageSensor()
    system.connect(system.meter.a, system.load.a)
    system.connect(system.meter.b, system.load.b)
    assert simulate(system, stop=1)["meter.v"] == pytest.approx(12)
