import pytest

from acausal import ModelWarning, SimulationError, build
from components.powertrain import DriveLimits


@pytest.fixture(scope="module")
def model():
    return build(DriveLimits(speed=10, force=0, mass=1000, top_force=3000, top_power=1e9, top_speed=40))


def test_a_lack_of_force_adds_up_to_a_stop(model):
    assert model.simulate(100, parameters={"force": 2999}).final["shortfall"] == 0
    with pytest.raises(SimulationError, match="cannot follow the cycle") as stop:
        model.simulate(100, parameters={"force": 3500})
    assert stop.value.time == pytest.approx(10 / 3.6 / 0.5, rel=1e-4)


@pytest.mark.parametrize(("given", "shortfall"), [({"top_power": 18e3}, 1.0), ({"speed": 42, "top_force": 4e3}, 1.75)])
def test_a_small_lack_of_power_or_speed_only_warns(model, given, shortfall):
    with pytest.warns(ModelWarning, match="within 2 km/h"):
        end = model.simulate(100, parameters={"force": 2000} | given, rtol=1e-8).final
    assert end["shortfall"] == pytest.approx(shortfall, rel=1e-3)
