import numpy as np
import pytest

from acausal import System, build
from components.powertrain import RoadLoad, Transmission

WEIGHT = 1500 * 9.80665


@pytest.fixture(scope="module")
def at():
    rig = System("rig")
    rig.body = RoadLoad(speed=0, mass=1500, rotating_mass=50, drag_area=0.6, rolling_resistance=0.01, wheel_radius=0.3)
    rig.body.regeneration_force, rig.body.regeneration_power, rig.body.ambient = 3000, 40e3, "15 degC"
    rig.gear = Transmission(rig.body.wheel_speed, rig.body.wheel_torque, ratio=9, efficiency=0.95, drag_torque=1)
    model = build(rig)
    return lambda **given: model.initial_state(parameters={f"body.{name}": value for name, value in given.items()})


def test_the_force_is_the_sum_of_the_textbook_resistances(at):
    state, slope = at(speed=30, acceleration=0.5, grade=0.2), np.arctan(0.2)
    force = 1550 * 0.5 + WEIGHT * (np.sin(slope) + 0.01 * np.cos(slope)) + 1.225 * 0.6 * 30**2 / 2
    assert state["body.wheel_torque"] == pytest.approx(0.3 * force, rel=1e-5)
    assert state["gear.speed"] == pytest.approx(900)
    assert state["gear.torque"] == pytest.approx(0.3 * force / 9 / 0.95 + 1, rel=1e-5)


@pytest.mark.parametrize(("speed", "force"), [(5, 3000), (20, 2000)])
def test_regeneration_stops_at_its_force_or_its_power(at, speed, force):
    state = at(speed=speed, acceleration=-4)
    assert state["body.wheel_torque"] == pytest.approx(-0.3 * force)
    assert state["gear.torque"] == pytest.approx(-0.3 * force / 9 * 0.95 + 1)


@pytest.mark.parametrize("acceleration", [-4, -1, 0, 2])
def test_the_machines_power_goes_to_the_road_the_brakes_and_the_gears(at, acceleration):
    state = at(speed=20, acceleration=acceleration)
    spent = 20 * state["body.force"] + state["body.brake_power"] + state["gear.loss"]
    assert state["gear.speed"] * state["gear.torque"] == pytest.approx(spent)
    assert state["gear.loss"] > 0
    assert (state["body.brake_power"] > 0) == (acceleration == -4)


def test_the_brakes_hold_a_vehicle_that_stands_on_a_hill(at):
    assert at(speed=0, grade=0.2)["gear.torque"] == 0
