import numpy as np
import pytest

from acausal import System, build
from components.liquid import FlowSource, Reservoir
from components.media import ConstantLiquid
from components.powertrain import DriveUnit, MachineLoss

HALF_SPEED = 5000 * np.pi / 30
MACHINE = 4400 / 4 + 1140 / 2**1.5 + 490 / 8 + 24
INVERTER = 900 / 4 + 1300 / 2 + 60


@pytest.fixture(scope="module")
def model():
    rig = System("rig")
    rig.inlet, rig.outlet = Reservoir(T=300, medium=ConstantLiquid(1000, 3500)), Reservoir()
    rig.pump = FlowSource(m=0.1)
    rig.unit = DriveUnit(speed=HALF_SPEED, torque=140, charger_loss=100, T_start=300)
    rig.connect(rig.inlet.port, rig.pump.a)
    rig.connect(rig.pump.b, rig.unit.a)
    rig.connect(rig.unit.b, rig.outlet.port)
    return build(rig)


@pytest.mark.parametrize(
    ("given", "heat"),
    [
        ({}, 100 + MACHINE + INVERTER),
        ({"torque": -140, "speed": -HALF_SPEED}, 100 + MACHINE + INVERTER),
        ({"machine_losses": 0}, 100 + INVERTER),
        ({"machine_losses": 0, "extra_loss": 500}, 600 + INVERTER),
        ({"torque": 0, "speed": 0, "on": 0, "extra_loss": 500}, 500),
    ],
)
def test_at_rest_the_coolant_carries_off_every_loss(model, given, heat):
    result = model.simulate(20000, parameters={f"unit.{name}": value for name, value in given.items()})
    assert 0.1 * 3500 * (result["unit.T_coolant"][-1] - 300) == pytest.approx(heat, rel=1e-4)
    assert result.audit().residual < 1e-5


def test_without_flow_the_machine_and_its_jacket_keep_their_heat(model):
    result = model.simulate(100, parameters={"pump.m": 0})
    liquid = 1000 * 4 * np.pi / 4 * 0.0092**2 * 0.4 * 3500
    held = 46 * 447 * (result["unit.machine.T"][-1] - 300) + liquid * (result["unit.machine.T_coolant"][-1] - 300)
    assert held == pytest.approx(100 * MACHINE, rel=1e-4)


def test_the_default_losses_follow_the_leaf_map_in_regeneration_which_was_not_fitted(shared):
    path = shared / "data" / "machines" / "leaf_loss_map.csv"
    rpm, torque, power, _, loss = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(5), unpack=True)
    used = np.flatnonzero((torque < 0) & (power > -80e3))[::7]
    model = build(MachineLoss())
    ours = [model.initial_state(parameters={"speed": rpm[i] * np.pi / 30, "torque": torque[i]})["loss"] for i in used]
    assert np.sqrt(np.mean((ours / loss[used] - 1) ** 2)) < 0.15
