import numpy as np
import pytest

from acausal import System, build, simulate
from components.liquid import Diverter, FlowSource, Reservoir, Restriction, TemperatureSensor, ThreeWayValve, Valve
from components.signals import Table
from tests.components.liquid.rigs import LIQUID, assert_conserves, line


@pytest.mark.parametrize(("exponent", "drop", "m"), [(2, 4e3, 0.6), (2, -250, -0.15), (1, 4e3, 1.2), (2, 0, 0)])
def test_a_restriction_follows_its_power_law(exponent, drop, m):
    result = simulate(line(drop, loss=Restriction(rated_flow=0.3, rated_drop="1 kPa", exponent=exponent)), stop=1)
    assert result["loss.m"][-1] == pytest.approx(m, rel=1e-4, abs=1e-12)


def test_a_valves_flow_is_linear_in_its_opening_and_held_at_the_ends():
    rig = line(4e3, T_inlet=330, valve=Valve(rated_flow=0.3, rated_drop=1e3, leakage=1e-4))
    rig.command = Table([0, 3], [-1, 2])
    rig.connect(rig.command.y, rig.valve.opening)
    result = simulate(rig, stop=3, step=0.25)
    np.testing.assert_allclose(result["valve.m"], 0.6 * np.clip(result.time - 1, 1e-4, 1), rtol=1e-3)
    assert_conserves(result)


def test_a_valve_starts_with_no_pressure_drop_and_reverses():
    rig = line(valve=Valve(rated_flow=0.3, rated_drop=1e3, opening=1))
    rig.inlet, rig.pressure = Reservoir(medium=LIQUID), Table([0, 1, 3], [2e5, 2.01e5, 1.99e5])
    rig.connect(rig.pressure.y, rig.inlet.p)
    result = simulate(rig, stop=3, step=1)
    np.testing.assert_allclose(result["valve.m"], [0, 0.3, 0, -0.3], rtol=0, atol=1e-5)
    assert not result.events


def three_way(m, **opening):
    rig = System("three way")
    rig.main, rig.hot, rig.cold = Reservoir(T=320, medium=LIQUID), Reservoir(T=350), Reservoir(T=290)
    rig.flow, rig.sensor = FlowSource(m=m), TemperatureSensor()
    rig.valve = ThreeWayValve(rated_flow=0.3, rated_drop=1e3, **opening)
    rig.connect(rig.main.port, rig.flow.a)
    rig.connect(rig.flow.b, rig.valve.common, rig.sensor.port)
    rig.connect(rig.valve.a, rig.hot.port)
    rig.connect(rig.valve.b, rig.cold.port)
    return rig


def test_a_three_way_valve_mixes_in_proportion():
    result = simulate(three_way(-0.2, opening=0.25, leakage=1e-6), stop=1)
    assert result["sensor.T"][-1] == pytest.approx(0.25 * 350 + 0.75 * 290, abs=1e-3)
    assert_conserves(result)


def test_a_three_way_valve_diverts_also_when_thrown_at_once():
    rig = three_way(0.2)
    rig.command = Table([0, 1, 2, 3], [0, 1, 0, 0.5], hold=True)
    rig.connect(rig.command.y, rig.valve.opening)
    result = simulate(rig, stop=4, step=0.5)
    shares = -result["valve.a.m"][1::2] / 0.2
    np.testing.assert_allclose(shares, [1 / 1001, 1000 / 1001, 1 / 1001, 0.5], rtol=1e-4)
    assert_conserves(result)


@pytest.mark.parametrize("m", [0.1, -0.1])
@pytest.mark.parametrize("opening", [0, 0.25, 1])
def test_a_diverter_splits_the_flow_as_told_with_no_loop(opening, m):
    rig = System("rig")
    rig.pump, rig.valve = FlowSource(m=m), Diverter(opening=opening)
    rig.source, rig.hot, rig.cold = Reservoir(T=300, medium=LIQUID), Reservoir(T=340), Reservoir(T=280)
    rig.line = Restriction(rated_flow=0.1, rated_drop=1e4)
    rig.connect(rig.source.port, rig.pump.a)
    rig.connect(rig.pump.b, rig.valve.common)
    rig.connect(rig.valve.a, rig.line.a)
    rig.connect(rig.line.b, rig.hot.port)
    rig.connect(rig.valve.b, rig.cold.port)
    model = build(rig)
    result = model.simulate(1)
    assert not model.describe()["loops"]
    assert result["line.m"] == pytest.approx(opening * m)
    assert result["valve.common.h"] == pytest.approx(LIQUID.enthalpy(280 + 60 * opening))
    assert_conserves(result)
