import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from acausal import ModelError, Option, SimulationError, System, build, simulate, steady_state
from acausal.domains import LiquidPort, ThermalPort
from components.liquid import (
    CentrifugalPump,
    ExpansionTank,
    FixedDisplacementPump,
    FlowSource,
    Pipe,
    Reservoir,
    Restriction,
    Valve,
)
from components.media import Glycol
from components.signals import Table
from components.thermal import Conductor, FixedTemperature
from tests.components.liquid.rigs import assert_conserves, cooling_loop, drive, ring

PUMPS = {
    "gear": lambda: FixedDisplacementPump(displacement="20 cm3/rev"),
    "centrifugal": lambda: CentrifugalPump(rated_speed=50, rated_volume_flow=2e-4, rated_rise=2e3),
    "ideal": lambda: FlowSource(m=0.15),
}


@pytest.mark.parametrize("kind", PUMPS)
def test_a_ring_needs_a_tank(kind):
    rig = System("ring")
    rig.pump, rig.pipe = PUMPS[kind](), Pipe(length=2, bore=0.019, medium=Glycol(0.5))
    ring(rig, rig.pump, rig.pipe)
    if kind != "ideal":
        drive(rig, speed=50)
    with pytest.raises(ModelError, match=r"pipe, pump form a closed liquid loop.*Add an ExpansionTank"):
        build(rig)
    rig.tank = ExpansionTank(p_start="1.2 bar")
    rig.connect(rig.tank.port, rig.pump.a)
    result = simulate(rig, stop=10)
    assert result["pump.a.p"][-1] == pytest.approx(1.2e5)
    assert result["pipe.m"][-1] > 0.1


def test_a_pump_runs_stops_and_reverses():
    rig = cooling_loop(power=500)
    rig.speed = Table([0, 100, 101, 601, 602], [50, 50, 0, 0, -50])
    rig.connect(rig.speed.y, rig.motor.speed)
    result = simulate(rig, stop=900, step=0.1)
    assert np.sign(np.interp([50, 300, 800], result.time, result["jacket.m"].round(9))).tolist() == [1, 0, -1]
    for path in ("pump.T", "jacket.T[0]", "jacket.T[1]"):
        assert abs(np.diff(result[path])).max() < 1
        assert (result[path] > 293.15 - 1e-3).all()
        assert (result[path] < result["solid.T"] + 0.1).all()
    assert not result.events
    assert result.audit().stored == pytest.approx(500 * 900, rel=0.01)
    assert abs(result.audit().residual) < 1e-5
    assert_conserves(result)


def test_a_closed_loop_has_a_steady_state():
    rig = cooling_loop(speed=50)
    rig.cooler, rig.ambient = Conductor(conductance=50), FixedTemperature(T=290)
    rig.connect(rig.solid.port, rig.cooler.a)
    rig.connect(rig.cooler.b, rig.ambient.port)
    steady = steady_state(rig)
    assert steady["solid.T"] == pytest.approx(290 + (1000 + steady["pump.power"]) / 50, abs=1e-5)
    assert steady["tank.level"] == pytest.approx(0.5)


@pytest.mark.parametrize("celsius", [-35, 105])
def test_half_glycol_runs_cold_and_hot(celsius):
    result = simulate(cooling_loop(T=273.15 + celsius, speed=50), stop=60)
    assert result["jacket.T_mean"][-1] > 273.15 + celsius + 1
    assert_conserves(result)


def test_frozen_glycol_names_block_and_limit():
    with pytest.raises((ModelError, SimulationError), match=r"(?s)(pump|jacket|tank).*glycol.*lower limit of -36 degC"):
        simulate(cooling_loop(T=233.15, speed=50), stop=60)


def test_glycol_that_overheats_stops_the_run_at_the_limit():
    with pytest.raises(SimulationError, match=r"(?s)jacket.*upper limit of 125 degC") as caught:
        simulate(cooling_loop(T=380, power=5000, speed=50), stop=600, step=0.1)
    assert caught.value.result["jacket.T[1]"][-1] == pytest.approx(398.15, abs=0.05)


def test_a_spawned_process_gives_the_same_result():
    model = build(cooling_loop(speed=50))
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        there = pool.submit(model.simulate, stop=100, step=10).result()
    here = model.simulate(stop=100, step=10)
    np.testing.assert_array_equal(there["jacket.T[1]"], here["jacket.T[1]"])
    assert there.audit().stored == here.audit().stored


class Wrapper(System):
    a = LiquidPort()
    b = LiquidPort()
    heat = ThermalPort()
    block = Option()

    def compose(self):
        self.inner = self.block
        for name in ("a", "b", "heat"):
            self.connect(getattr(self, name), getattr(self.inner, name))


def test_wrapping_two_levels_deep_changes_nothing():
    flat, wrapped = cooling_loop(speed=50), cooling_loop(speed=50)
    wrapped.jacket = Wrapper(block=Wrapper(block=cooling_loop().jacket))
    first, second = (simulate(rig, stop=100, step=10) for rig in (flat, wrapped))
    for name in ("T[0]", "T[1]", "m", "a.p"):
        np.testing.assert_allclose(second[f"jacket.inner.inner.{name}"], first[f"jacket.{name}"], rtol=1e-9)


def random_network(random):
    """A tree with extra links, between a reservoir whose pressure swings, a steady one and a tank."""
    rig, size = System("network"), int(random.integers(3, 7))
    pairs = [(node, random.integers(node)) for node in range(1, size)]
    pairs += [random.choice(size, 2, replace=False) for _ in range(3)]
    makers = (
        lambda: Pipe(random.uniform(0.5, 3), random.uniform(0.008, 0.02), T_start=random.uniform(280, 350), cells=2),
        lambda: Pipe(random.uniform(0.5, 3), 0.012, T_start=random.uniform(280, 350), inertia=True),
        lambda: Restriction(rated_flow=random.uniform(0.05, 0.3), rated_drop=1e3),
        lambda: Valve(rated_flow=0.2, rated_drop=1e3, opening=random.choice([0, 0.4, 1])),
    )
    rig.links = [makers[random.integers(4)]() for _ in pairs]
    rig.swinging, rig.steady = Reservoir(T=350, medium=Glycol(0.5)), Reservoir(p=1e5, T=280)
    rig.pressure = Table([0, 5, 10, 15, 20], [1e5, 1.1e5, 1e5, 1e5, 0.9e5])
    rig.tank = ExpansionTank(volume=0.02, p_start=1e5, T_start=300)
    rig.connect(rig.pressure.y, rig.swinging.p)
    nodes = [[] for _ in range(size)]
    for node, block in zip(random.permutation(size), (rig.swinging, rig.steady, rig.tank), strict=False):
        nodes[node].append(block.port)
    for link, (first, second) in zip(rig.links, pairs, strict=True):
        nodes[first].append(link.a)
        nodes[second].append(link.b)
    for ports in nodes:
        if len(ports) > 1:
            rig.connect(*ports)
    return rig


@pytest.mark.parametrize("seed", range(8))
def test_random_networks_conserve_mass_and_energy_and_make_no_new_extremes(seed):
    rig = random_network(np.random.default_rng(seed))
    result = simulate(rig, stop=25, step=0.5)
    assert_conserves(result)
    assert abs(result.audit().residual) < 1e-5
    assert abs(result.audit("mass").residual) < 1e-5
    for path in ["tank.T", *(f"links[{i}].T[0]" for i, link in enumerate(rig.links) if isinstance(link, Pipe))]:
        assert 280 - 2e-3 < result[path].min() <= result[path].max() < 350 + 2e-3
