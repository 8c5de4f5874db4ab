import numpy as np
import pytest

from acausal import Parameter, SimulationError, der, optimise
from components.signals import Integrator, Table
from tests.acausal.models import block, heated


def test_the_best_angle_for_a_throw():
    throw = block(lambda self: [der(self.x) == np.sin(2 * self.angle)], x=1e6, angle=Parameter(default=0.1))
    best = optimise(throw, "x", {"angle": (0, 1.5)}, maximise=True, stop=1)
    assert (best.values["angle"], best.objective) == pytest.approx((np.pi / 4, 1e6 + 1), abs=2e-3)


def test_the_most_power_within_a_temperature_limit():
    limit = {"mass.T": (None, "46.85 degC")}
    best = optimise(
        heated(10, loss=10), "source.Q", {"source.Q": (0, "1 kW")}, constraints=limit, maximise=True, stop=100
    )
    assert best.values["source.Q"] == pytest.approx(200 / (1 - np.exp(-1)), rel=1e-3)


def test_a_schedule_heats_as_late_as_it_can():
    system = heated(Table([0, 100, 200, 300], [50] * 4, hold=True), loss=10)
    system.energy = Integrator(u=system.signal.y)
    warm = {(lambda result: result["mass.T"][-1]): (308, None)}
    best = optimise(system, "energy.y", {"signal.values": (0, 100)}, constraints=warm, stop=400, step=100)
    kept = (1 - np.exp(-1)) / 10
    assert best.values["signal.values"] == pytest.approx([0, 0, (8 / kept - 100) * np.e, 100], abs=0.2)


def test_a_search_finds_the_deeper_valley():
    valleys = block(lambda self: [self.y == (self.k**2 - 4) ** 2 + self.k], y=None, k=Parameter(default=2))
    near, far = (optimise(valleys, "y", {"k": (-3, 3)}, stop=1, search=search).values["k"] for search in (False, True))
    assert far == pytest.approx(-2.0305, abs=5e-3)
    assert abs(near) == pytest.approx(2, abs=0.04)


def test_limits_that_cannot_be_met_are_named():
    with pytest.raises(SimulationError, match=r"keep mass.T within the limits"):
        optimise(heated(150), "mass.T", {"source.Q": (100, 200)}, constraints={"mass.T": (None, 301)}, stop=100)
