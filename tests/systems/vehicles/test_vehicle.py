import numpy as np
import pytest

from acausal import build
from systems.cycles import Cycle
from systems.vehicles import Trip, load_vehicle, trip_parameters


@pytest.fixture(scope="module")
def model():
    return build(Trip(load_vehicle("thesis", {"layout.air_conditioning": False, "layout.battery": False})))


def test_the_vehicle_has_no_algebraic_loop(model):
    assert not model.describe()["loops"]


def test_on_a_hot_climb_the_radiator_opens_and_the_cabin_is_spared(model):
    climb = Cycle("climb", [0, 30, 3000], [0, 35, 35], grade=[0.04] * 3)
    end = model.simulate(3000, parameters=trip_parameters(climb, 308.15)).final
    assert 308.15 < end["vehicle.T_coolant"] < 328.15
    assert end["vehicle.hvac.exchanger.Q"] == pytest.approx(0, abs=0.1)
    assert end["heater_energy"] == 0
    heat = sum(end[f"vehicle.drive_unit.{part}.loss"] for part in ("charger", "machine", "inverter"))
    assert end["vehicle.radiator.core.Q"] + end["vehicle.drive_loop.wall.Q"] == pytest.approx(heat, rel=1e-3)


def test_the_exchanger_never_cools_the_air(model):
    result = model.simulate(300, 1, parameters=trip_parameters(Cycle("parked", [0, 300], [0, 0]), 263.15))
    assert result["vehicle.T_coolant"][-1] < result["vehicle.T_cabin"][-1] - 10
    assert result["vehicle.hvac.exchanger.Q"].min() > -0.1


def test_a_trip_stands_until_departure_and_then_follows_road_and_weather(model):
    log = Cycle("log", [0, 10, 20], [10, 20, 20], grade=[0, 0, 0.1], ambient=[270, 270, 260], sun=[500] * 3)
    result = model.simulate(start=-10, times=[-5, 5, 15], parameters=trip_parameters(log))
    expected = {"speed": [0, 15, 20], "acceleration": [0, 1, 0], "grade": [0, 0, 0.05], "ambient": [270, 270, 265]}
    for name, values in (expected | {"sun": [0, 500, 500], "heater_power": [0, 7000, 7000]}).items():
        np.testing.assert_allclose(result[f"vehicle.{name}"], values, atol=1e-9, err_msg=name)
    assert result["vehicle.T_cabin"][0] == pytest.approx(270)
