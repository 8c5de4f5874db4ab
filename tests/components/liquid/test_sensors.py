import pytest

from acausal import simulate
from components.liquid import FlowSensor, FlowSource, PressureSensor, Restriction, TemperatureSensor
from components.media import Water
from tests.components.liquid.rigs import assert_conserves, line


@pytest.mark.parametrize(("m", "T", "h"), [(0.2, 353.15, 335.0e3), (-0.2, 293.15, 83.9e3)])
def test_sensors_read_what_comes_from_upstream(m, T, h):
    loss = Restriction(rated_flow=0.2, rated_drop=1e3)
    rig = line(T_inlet=353.15, medium=Water(), flow=FlowSource(m=m), meter=FlowSensor(), loss=loss)
    rig.thermometer, rig.gauge = TemperatureSensor(), PressureSensor()
    rig.connect(rig.meter.b, rig.thermometer.port, rig.gauge.port)
    result = simulate(rig, stop=1)
    assert result["thermometer.T"][-1] == pytest.approx(T, abs=1e-6)
    assert result["gauge.p"][-1] == pytest.approx(2e5 + 5e3 * m)
    assert result["meter.m"][-1] == m
    assert result["meter.H"][-1] == pytest.approx(m * h, rel=2e-3)  # h is from the steam tables
    assert_conserves(result)
