import numpy as np
import pytest

from acausal import SimulationError, System, simulate
from components.liquid import ExpansionTank, FlowSource, Reservoir, Restriction, TemperatureSensor, Volume
from components.media import Glycol
from components.thermal import HeatSource
from tests.components.liquid.rigs import LIQUID, assert_conserves, line


def test_a_volume_is_flushed_exponentially():
    result = simulate(line(T_inlet=350, flow=FlowSource(m=0.1), cell=Volume(volume="2 L", T=300)), stop=60, step=1)
    np.testing.assert_allclose(result["cell.T"], 350 - 50 * np.exp(-result.time / 20), rtol=0, atol=2e-3)
    assert_conserves(result)


def test_still_coolant_warms_by_heat_over_capacity():
    rig = line(flow=FlowSource(m=0), cell=Volume(volume="1 L"))
    rig.heater = HeatSource(Q=100)
    rig.connect(rig.heater.port, rig.cell.heat)
    result = simulate(rig, stop=350)
    assert result["cell.T"][-1] == pytest.approx(293.15 + 10, abs=1e-4)
    assert result.audit().stored == pytest.approx(35_000, rel=1e-5)


def test_a_tee_between_still_volumes_stays_within_their_temperatures():
    rig = System("tee")
    rig.cells = [Volume(volume="1 L", T=f"{T} degC") for T in (20, 50, 80)]
    rig.tank, rig.sensor = ExpansionTank(medium=Glycol(0.5)), TemperatureSensor()
    rig.connect(rig.sensor.port, *(cell.a for cell in rig.cells))
    rig.connect(rig.tank.port, rig.cells[0].b)
    result = simulate(rig, stop=100, step=10)
    assert ((result["sensor.T"] > 293.15) & (result["sensor.T"] < 353.15)).all()
    for number, T in enumerate((293.15, 323.15, 353.15)):
        np.testing.assert_allclose(result[f"cells[{number}].T"], T, rtol=0, atol=1e-6)


def filling(line_block, p=101325):
    rig = System("filling")
    rig.supply, rig.line = Reservoir(p=p, T=350, medium=LIQUID), line_block
    rig.tank = ExpansionTank(volume="4 L", level_start=0.25, p_start="1 bar", T_start=290)
    rig.connect(rig.supply.port, rig.line.a)
    rig.connect(rig.line.b, rig.tank.port)
    return rig


def test_a_tank_that_fills_follows_boyles_law_and_mixes():
    result = simulate(filling(FlowSource(m=0.1)), stop=20, step=1)
    added = 0.1 * result.time
    np.testing.assert_allclose(result["tank.port.p"], 1e5 * 3 / (3 - added), rtol=1e-5)
    np.testing.assert_allclose(result["tank.T"], (290 + 350 * added) / (1 + added), rtol=0, atol=2e-3)
    assert result.audit("mass").stored == pytest.approx(2)
    assert_conserves(result)


def test_a_tank_fills_until_its_pressure_is_the_supplys():
    result = simulate(filling(Restriction(rated_flow=0.1, rated_drop=1e4), p=2e5), stop=100)
    assert result["tank.level"][-1] == pytest.approx(1 - 0.75 / 2, rel=1e-5)


@pytest.mark.parametrize(("m", "message", "time"), [(-0.1, "run dry", 10), (0.1, "is full", 30)])
def test_a_tank_says_when_it_is_empty_or_full(m, message, time):
    with pytest.raises(SimulationError, match=f"(?s)tank.*{message}") as caught:
        simulate(filling(FlowSource(m=m)), stop=100)
    assert caught.value.time == pytest.approx(time, abs=0.1)
