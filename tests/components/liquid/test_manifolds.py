import pytest

from acausal import SimulationError, System, build
from components.liquid import BranchSelector, FlowSource, FourWayValve, Heater, Reservoir
from tests.components.liquid.rigs import LIQUID, SPECIFIC_HEAT, assert_conserves, line


def two_streams(valve):
    """0.1 kg/s at 300 K through the first side, and 0.2 kg/s at 360 K through the second."""
    rig = System("rig")
    rig.valve = valve
    rig.inlets = [Reservoir(T=T, medium=LIQUID) for T in (300, 360)]
    rig.pumps, rig.outlets = [FlowSource(m) for m in (0.1, 0.2)], [Reservoir(), Reservoir()]
    for i, side in enumerate(("first", "second")):
        rig.connect(rig.inlets[i].port, rig.pumps[i].a)
        rig.connect(rig.pumps[i].b, getattr(valve, f"{side}_a"))
        rig.connect(getattr(valve, f"{side}_b"), rig.outlets[i].port)
    return rig


def leaving(state):
    return [LIQUID.temperature(state[f"valve.{side}_b.h"]) for side in ("first", "second")]


def test_the_four_way_valve_exchanges_the_smaller_flow():
    model = build(two_streams(FourWayValve(serial=0)))
    for serial, second_flow, expected in [(0, 0.2, [300, 360]), (1, 0.1, [360, 300]), (0.5, 0.2, [330, 345])]:
        result = model.simulate(1, parameters={"valve.serial": serial, "pumps[1].m": second_flow})
        assert leaving(result.final) == pytest.approx(expected)
        assert_conserves(result)
    with pytest.raises(SimulationError, match="runs backwards"):
        model.simulate(1, parameters={"pumps[0].m": -0.1})


def test_the_selector_lends_its_branch_to_either_loop():
    rig = two_streams(BranchSelector(first_share=0, second_share=0))
    rig.heater = Heater(demand=0.1 * SPECIFIC_HEAT * 6, T_limit=500)
    rig.connect(rig.valve.to_branch, rig.heater.a)
    rig.connect(rig.heater.b, rig.valve.from_branch)
    model = build(rig)
    assert not model.describe()["loops"]
    for first, second, expected in [(1, 0, [306, 360]), (0, 1, [300, 363]), (1, 0.5, [333, 346.5])]:
        result = model.simulate(200, parameters={"valve.first_share": first, "valve.second_share": second})
        assert leaving(result.final) == pytest.approx(expected, abs=1e-3)
        assert_conserves(result)


def test_the_heater_keeps_to_its_rating_and_to_its_limit():
    model = build(line(pump=FlowSource(0.1), heater=Heater(demand=9e3, efficiency=0.9)))
    result = model.simulate(200)
    assert result.final["heater.T"] == pytest.approx(293.15 + 0.9 * 7000 / (0.1 * SPECIFIC_HEAT), abs=1e-3)
    assert_conserves(result)
    assert 362 < model.simulate(600, parameters={"pump.m": 0}).final["heater.T"] < 363.15
