import numpy as np
import pytest
from scipy import stats

from acausal import simulate, steady_state
from components.liquid import FlowSource, Jacket, Pipe
from components.media import Water
from components.thermal import FixedTemperature, HeatSource
from tests.components.liquid.rigs import CONDUCTIVITY, DENSITY, SPECIFIC_HEAT, VISCOSITY, assert_conserves, line


def poiseuille(length, bore):
    """Pa for each kg/s."""
    return 128 * VISCOSITY * length / (np.pi * DENSITY * bore**4)


def inertance(length, bore):
    return length / (np.pi / 4 * bore**2)


@pytest.mark.parametrize("drop", [-100, 0, 100])
def test_laminar_flow_is_hagen_poiseuille(drop):
    result = simulate(line(drop, pipe=Pipe(length=2, added_length=1, bore=0.01, channels=3)), stop=1)
    assert result["pipe.m"][-1] == pytest.approx(3 * drop / poiseuille(3, 0.01), rel=1e-6, abs=1e-12)


def test_turbulent_loss_is_that_of_the_moody_chart():
    speed, bore = 2.0, 0.05  # Re is 1e5, where the chart has 0.0222 at a relative roughness of 0.001
    flow = FlowSource(m=998.2 * speed * np.pi / 4 * bore**2)
    result = simulate(line(medium=Water(), flow=flow, pipe=Pipe(length=10, bore=bore, roughness=5e-5)), stop=1)
    assert result["pipe.dp"][-1] == pytest.approx(0.0222 * 10 / bore * 998.2 * speed**2 / 2, rel=0.015)


@pytest.mark.parametrize(("m", "outlet"), [(0.05, 4), (-0.05, 0)])
def test_a_front_passes_an_insulated_pipe_as_through_tanks_in_series(m, outlet):
    rig = line(T_inlet=330, T_outlet=330, flow=FlowSource(m=m), pipe=Pipe(length=2, bore=0.02, cells=5, T_start=300))
    result = simulate(rig, stop=40, step=1)
    residence = DENSITY * np.pi / 4 * 0.02**2 * 2 / 0.05
    expected = 300 + 30 * stats.gamma.cdf(result.time, 5, scale=residence / 5)
    np.testing.assert_allclose(result[f"pipe.T[{outlet}]"], expected, rtol=0, atol=2e-3)
    assert not result.events
    assert_conserves(result)


def test_heat_raises_the_outlet_by_power_over_capacity_rate():
    rig = line(flow=FlowSource(m=0.1), pipe=Pipe(length=1, bore=0.02))
    rig.heater = HeatSource(Q=700)
    rig.connect(rig.heater.port, rig.pipe.heat)
    assert float(np.squeeze(steady_state(rig)["pipe.T[0]"])) == pytest.approx(293.15 + 2, abs=1e-5)


def test_cells_converge_at_first_order_on_the_exponential_approach_to_the_wall():
    ntu = 4 * CONDUCTIVITY * np.pi * 2 / (0.003 * SPECIFIC_HEAT)
    errors = []
    for cells in (10, 20):
        pipe = Pipe(length=2, bore=0.005, cells=cells, nusselt=lambda *_: 4)
        rig = line(T_inlet=300, flow=FlowSource(m=0.003), pipe=pipe)
        rig.wall = FixedTemperature(T=350)
        rig.connect(rig.wall.port, *pipe.heat)
        errors.append(350 - 50 * np.exp(-ntu) - simulate(rig, stop=200)[f"pipe.T[{cells - 1}]"][-1])
    assert errors[0] / errors[1] == pytest.approx(2, rel=0.03)


@pytest.mark.parametrize(("m", "nusselt"), [(0.0, 3.66), (-1.2566, 210.3 * 1.046), (1.2566, 210.3 * 1.046)])
def test_a_jackets_film_follows_the_flow(m, nusselt):
    """At Re 20000 and Pr 17.5 Petukhov's factor is 0.02615, Gnielinski's Nu 210.3 and the entry factor 1.046."""
    rig = line(flow=FlowSource(m=m), jacket=Jacket(channels=4, bore=0.01, length=1, cells=3, film_factor=2))
    rig.wall = FixedTemperature(T=303.15)
    rig.connect(rig.wall.port, rig.jacket.heat)
    result = simulate(rig, stop=20)
    film = 2 * nusselt * CONDUCTIVITY / 0.01
    assert result["jacket.heat.Q"][0] == pytest.approx(film * 4 * np.pi * 0.01 * 10, rel=0.02)
    assert_conserves(result)


def test_pipes_with_inertia_in_series_speed_up_as_one():
    first, second = (3, 0.01), (1, 0.006)
    result = simulate(line(200, first=Pipe(*first, inertia=True), second=Pipe(*second, inertia=True)), stop=3, step=0.1)
    resistance, mass = poiseuille(*first) + poiseuille(*second), inertance(*first) + inertance(*second)
    expected = 200 / resistance * (1 - np.exp(-result.time * resistance / mass))
    np.testing.assert_allclose(result["second.m"], expected, rtol=0, atol=1e-4 * expected[-1])
    assert result["first.dp"][0] == pytest.approx(200 * inertance(*first) / mass)


def test_pipes_with_inertia_meet_at_a_tee():
    rig = line(100, main=Pipe(2, 0.01, inertia=True), left=Pipe(2, 0.01, inertia=True))
    rig.right = Pipe(2, 0.01, inertia=True)
    rig.connect(rig.main.b, rig.right.a)
    rig.connect(rig.right.b, rig.outlet.port)
    result = simulate(rig, stop=5, step=0.1)
    expected = 100 / (1.5 * poiseuille(2, 0.01)) * (1 - np.exp(-result.time * poiseuille(2, 0.01) / inertance(2, 0.01)))
    np.testing.assert_allclose(result["main.m"], expected, rtol=0, atol=1e-4 * expected[-1])
    np.testing.assert_allclose(result["right.m"], expected / 2, rtol=0, atol=1e-4 * expected[-1])
