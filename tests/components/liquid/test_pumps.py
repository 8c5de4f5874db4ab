import numpy as np
import pytest

from acausal import ModelWarning, build, simulate
from components.liquid import CentrifugalPump, FixedDisplacementPump, FlowSource, Restriction
from components.rotational import Inertia, TorqueSource
from tests.components.liquid.rigs import DENSITY, SPECIFIC_HEAT, VISCOSITY, assert_conserves, drive, line


def gear_pump(**values):
    return FixedDisplacementPump(**{"displacement": "20 cm3/rev", "rated_viscosity": VISCOSITY} | values)


def centrifugal():
    return CentrifugalPump(rated_speed=400, rated_volume_flow=3e-4, rated_rise=4e4, efficiency=0.4)


@pytest.mark.parametrize("direction", [1, -1])
def test_a_gear_pump_has_its_efficiencies_at_the_rated_point_and_its_work_becomes_heat(direction):
    rig = drive(line(-1e5 * direction, pump=gear_pump(idle_torque=0.03)), speed=f"{500 * direction} rpm")
    result = simulate(rig, stop=30)
    m, torque = 0.92 * DENSITY * 20e-6 * 500 / 60, 20e-6 * 1e5 / (2 * np.pi * 0.88) + 0.03
    assert result["pump.m"][-1] == pytest.approx(direction * m)
    assert result["pump.shaft.torque"][-1] == pytest.approx(direction * torque)
    assert result["pump.T"][-1] - 293.15 == pytest.approx(torque * 500 * np.pi / 30 / (m * SPECIFIC_HEAT), rel=1e-3)
    assert_conserves(result)


def test_a_thinner_liquid_leaks_more():
    result = simulate(drive(line(-1e5, pump=gear_pump(rated_viscosity=2 * VISCOSITY)), speed="500 rpm"), stop=1)
    assert result["pump.m"][-1] == pytest.approx(0.84 * DENSITY * 20e-6 * 500 / 60)


def test_a_pump_driven_by_torque_spins_up_against_its_load():
    pump = gear_pump(displacement=4e-6, volumetric_efficiency=1, mechanical_efficiency=1)
    rig = line(pump=pump, loss=Restriction(rated_flow=0.1, rated_drop=1e4, exponent=1))
    rig.motor, rig.rotor = TorqueSource(torque=0.08), Inertia(1.6e-3)
    rig.connect(rig.motor.port, rig.rotor.port, pump.shaft)
    result = simulate(rig, stop=5, step=0.25)
    # The load is a damper of density * displacement^2 * resistance = 1.6e-3 N m s.
    np.testing.assert_allclose(result["pump.shaft.speed"], 50 * (1 - np.exp(-result.time)), rtol=0, atol=1e-3)
    assert_conserves(result)


def test_a_starved_pump_warns():
    rig = drive(line(loss=Restriction(rated_flow=0.01, rated_drop=1e5), pump=gear_pump()), speed="500 rpm")
    with pytest.warns(ModelWarning, match="(?s)pump.*cavitate"):
        simulate(rig, stop=1)


def test_a_centrifugal_pump_obeys_the_affinity_laws():
    model = build(drive(line(pump=centrifugal(), loss=Restriction(rated_flow=0.3, rated_drop=4e4)), speed=400))
    for n in (1, 0.5, 0):
        result = model.simulate(stop=10, parameters={"motor.speed": 400 * n})
        assert result["pump.m"][-1] == pytest.approx(0.3 * n, rel=2e-4, abs=1e-9)
        assert result["pump.rise"][-1] == pytest.approx(4e4 * n**2, rel=2e-4, abs=1e-3)
        assert result["pump.power"][-1] == pytest.approx(3e-4 * 4e4 / 0.4 * n**3, rel=2e-4)
        assert_conserves(result)


def test_a_centrifugal_pump_is_best_at_its_rated_point_and_warms_when_shut_in():
    model = build(drive(line(pump=centrifugal(), flow=FlowSource(m=0)), speed=400))
    shut, *runs = (model.simulate(stop=10, parameters={"flow.m": m}) for m in (0, 0.27, 0.3, 0.33))
    below, best, above = (run["pump.m"][-1] / DENSITY * run["pump.rise"][-1] / run["pump.power"][-1] for run in runs)
    assert below < best > above
    assert best == pytest.approx(0.4)
    assert shut["pump.rise"][-1] == pytest.approx(5e4)
    assert shut["pump.T"][-1] == pytest.approx(293.15 + 15 * 10 / (0.1 * SPECIFIC_HEAT), abs=1e-4)
