import pickle

import numpy as np
import pandas
import pytest

from acausal import ModelError, Parameter, System, Variable, build, der, simulate, stored
from acausal.domains import ThermalPort
from acausal.math import smooth_step
from components.thermal import Conductor, ThermalMass
from tests.acausal.models import Body, heated, room


@pytest.fixture(scope="module")
def result():
    return simulate(room(), stop=300, step=1)


def test_every_variable_is_there_whether_eliminated_or_not(result):
    np.testing.assert_array_equal(result.time, np.arange(301))
    np.testing.assert_allclose(result["wall.b.Q"], -40 * (result["control.port.T"] - 266))
    np.testing.assert_array_equal(result["heater.port.Q"], -2000 * result["control.on"])
    np.testing.assert_array_equal(result["outside.T"], np.full(301, 266))


def test_the_grid_ends_at_the_stop():
    assert simulate(room(), stop=10, step=4).time.tolist() == [0, 4, 8, 10]
    assert simulate(room(), stop=0.3, step=0.1).time == pytest.approx([0, 0.1, 0.2, 0.3])


def test_keep_stores_only_what_is_named():
    kept = simulate(room(), stop=10, keep=["air.T", "wall.*.Q"])
    assert set(kept) == {"air.T", "wall.a.Q", "wall.b.Q"}
    with pytest.raises(ModelError, match="not kept"):
        kept["heater.port.Q"]


def test_tables_and_plots(result, tmp_path):
    result.to_csv(tmp_path / "room.csv", "air.T", "heater.Q")
    table = pandas.read_csv(tmp_path / "room.csv")
    assert list(table) == ["time [s]", "air.T [K]", "heater.Q [W]"]
    np.testing.assert_array_equal(np.loadtxt(tmp_path / "room.csv", delimiter=",", skiprows=1)[:, 1], result["air.T"])
    upper, lower = result.plot("air.T", "heater.Q", path=tmp_path / "room.png").axes
    assert (upper.lines[0].get_ydata()[0], lower.get_ylabel()) == (pytest.approx(16.85), "W")


def test_a_model_and_a_result_pickle_even_with_a_local_class(result):
    class Local(Body):
        pass

    model = pickle.loads(pickle.dumps(build(room(body=Local))))
    assert model.simulate(stop=300, step=1).events[0].time == pytest.approx(result.events[0].time, abs=1e-3)
    assert pickle.loads(pickle.dumps(result)).to_dataframe().equals(result.to_dataframe())


def test_the_audit_of_a_mass_that_warms():
    audit = simulate(heated(100, loss=10), stop=100, step=100).audit()
    kept = 1e4 * (1 - np.exp(-1))
    assert (audit.entered, audit.stored, audit.left) == pytest.approx((1e4, kept, 1e4 - kept), rel=1e-5)
    assert audit.blocks["mass"].stored == audit.stored
    assert audit.residual < 1e-5
    assert audit.unbalanced() == []


@pytest.mark.parametrize("share", [0.5, 0.01])
def test_the_audit_names_a_block_that_leaks(share):
    class Leaky(Conductor):
        def equations(self):
            yield self.Q == self.conductance * (self.a.T - self.b.T)
            yield self.a.Q == self.Q
            yield self.b.Q == -(1 - share) * self.Q

    system = heated(100, loss=10)
    system.wall = Leaky(10)
    audit = simulate(system, stop=100).audit()
    assert audit.unbalanced() == ["wall"]
    assert audit.residual == pytest.approx(share * np.exp(-1), rel=1e-3)
    assert "Not balanced: wall" in repr(audit)


@pytest.mark.parametrize("melting_range", [4, 0.5])
def test_a_narrow_peak_of_heat_capacity_is_not_stepped_over(melting_range):
    class Wax(System):
        port = ThermalPort()
        latent = Parameter("J", default=1e5)
        T = Variable("K", start=300)

        def energy(self):
            return 1000 * self.T + self.latent * smooth_step(self.T, 330, 330 + melting_range)

        def equations(self):
            yield self.port.T == self.T
            yield der(self.energy()) == self.port.Q

        def balances(self):
            yield stored(self.energy())

    system = heated(400)
    system.mass = Wax()
    latent = 1000 * (300 + 1440 - simulate(system, stop=3600)["mass.T"][-1])
    assert latent == pytest.approx(1e5, rel=5e-3)


def test_an_audit_with_nothing_entering_has_a_residual():
    system = System()
    system.hot, system.cold, system.link = ThermalMass(10, T=350), ThermalMass(10, T=250), Conductor(1)
    system.connect(system.hot.port, system.link.a)
    system.connect(system.link.b, system.cold.port)
    audit = simulate(system, stop=100).audit()
    assert audit.blocks["cold"].stored == pytest.approx(500, rel=1e-5)
    assert audit.residual < 1e-9
