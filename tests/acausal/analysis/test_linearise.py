import numpy as np
import pytest
from scipy import signal

from acausal import Input, ModelError, build, der, linearise, simulate
from components.signals import Step
from components.thermal import Radiation
from tests.acausal.models import block, chain, heated


def test_a_mass_behind_a_wall():
    linear = linearise(heated(5, loss=10), ["source.Q", "outside.T"], ["mass.T", "wall.Q"])
    assert (linear.states, linear.inputs) == (["mass.T"], ["source.Q", "outside.T"])
    for ours, exact in zip(linear, ([[-0.01]], [[0.001, 0.01]], [[1], [10]], [[0, 0], [0, -10]]), strict=True):
        np.testing.assert_allclose(ours, exact)


def test_scipy_steps_it_as_we_simulate_it():
    result = simulate(chain(6, 1), stop=60, step=1)
    _, response = signal.step(signal.StateSpace(*linearise(chain(6), "source.Q", "masses[3].T")), T=result.time)
    np.testing.assert_allclose(response, result["masses[3].T"] - 293.15, atol=2e-5)


def test_radiation_at_its_steady_state():
    system = heated(500, loss=1)
    system.wall = Radiation(area=1)
    linear = linearise(system, "source.Q", "mass.T", at="steady")
    T = (500 / 5.670374419e-8 + 300**4) ** 0.25
    assert linear.A[0, 0] == pytest.approx(-4 * 5.670374419e-8 * T**3 / 1000)


def test_through_an_algebraic_loop():
    loop = block(
        lambda self: [der(self.x) == -self.z, self.z + self.z**3 == self.x + self.u], x=2, z=0, u=Input(default=0)
    )
    assert [matrix.item() for matrix in linearise(loop, "u", "z")] == pytest.approx([-0.25, -0.25, 0.25, 0.25])


def test_an_input_that_a_signal_feeds():
    assert linearise(heated(Step(at=1)), "source.Q", "mass.T").B[0, 0] == pytest.approx(1e-3)
    with pytest.raises(ModelError, match=r"give linearise\(\) the System"):
        linearise(build(heated(Step(at=1))), "source.Q", "mass.T")


def test_unknown_names():
    with pytest.raises(ModelError, match=r"Did you mean 'source.Q'"):
        linearise(heated(1), "sorce.Q", "mass.T")
