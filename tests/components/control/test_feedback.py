import numpy as np
import pytest

from acausal import ModelError, build, simulate, time
from acausal.math import sin, where
from components.control import PI, ClampedPI, Relay
from tests.acausal.models import heated


def test_a_relay_switches_at_its_thresholds():
    result = simulate(Relay(low=-0.5, high=0.5, below=2, above=7, u=sin(time)), stop=6, step=1)
    assert [event.time for event in result.events] == pytest.approx([np.pi / 6, 7 * np.pi / 6])
    assert result["y"].tolist() == [2, 7, 7, 7, 2, 2, 2]


def test_a_relays_thresholds_must_be_in_order():
    with pytest.raises(ModelError, match="`low` must not be above `high`"):
        simulate(Relay(low=1, high=0, u=0), stop=1)


def test_a_pi_that_cancels_the_plants_lag_gives_a_first_order_response():
    system = heated(PI(gain=50, integral_time=100, setpoint="305 K"), loss=10)
    system.connect(system.mass.T, system.signal.measured)
    result = simulate(system, stop=200)
    np.testing.assert_allclose(result["mass.T"], 305 - 5 * np.exp(-result.time / 20), rtol=0, atol=2e-4)


def test_a_pi_leaves_its_limit_as_soon_as_the_error_turns():
    controller = PI(gain=1, integral_time=1, highest=2, setpoint=where(time < 100, 1, -0.5), measured=0)
    assert simulate(controller, times=[99, 100, 101])["y"] == pytest.approx([2, 1.5, 1], abs=1e-4)


def test_a_clamped_integral_ramps_only_between_its_limits():
    model = build(ClampedPI(error=0, integral_time=10))
    assert model.simulate(20, parameters={"error": 0.1}).final["y"] == pytest.approx(0.3, rel=1e-5)
    assert model.simulate(500, parameters={"error": 0.1}).final["integral"] == pytest.approx(0.9, rel=1e-4)
    for error, y in ((3, 1), (-3, 0)):
        end = model.simulate(500, parameters={"error": error}).final
        assert (end["y"], end["integral"]) == (y, 0)
