import numpy as np
import pytest

from acausal import simulate, steady_state
from components.machine import TwoNode

AROUND = {"T_coolant": "60 degC", "T_winding": "110 degC", "T_ambient": "20 degC"}


def test_the_published_network_settles_where_its_heat_flows_balance():
    state = steady_state(TwoNode(speed="-650 rpm", stator_loss=900, rotor_loss=200, **AROUND))
    cs, sw = 1 / (0.0044 * (1 - 0.0008 * 20)), 1 / 0.0343
    films = ((0.2234, 0.1165, 0.2612), (0.0619, 0.2793, 0.2652), (0.1270, 0.1946, 0.0271))
    sr, wr, ra = (1 / (R * np.exp(-0.5 / b) + a) for R, b, a in films)
    expected = np.linalg.solve(
        [[cs + sw + sr, -sr], [-sr, sr + wr + ra]], [60 * cs + 110 * sw + 900, 110 * wr + 20 * ra + 200]
    )
    assert [state["T_stator"], state["T_rotor"]] == pytest.approx(expected + 273.15, abs=1e-6)


def test_it_starts_by_the_published_rule_and_conserves_energy():
    result = simulate(TwoNode(speed=50, stator_loss=900, rotor_loss=200, **AROUND), stop=600, rtol=1e-8)
    assert [result["T_stator"][0], result["T_rotor"][0]] == pytest.approx([383.15, 313.15])
    assert result.audit().residual < 1e-5


@pytest.mark.parametrize(("flow", "jacket"), [(0, 0.03), (1e-4, 0.02 / np.e + 0.01)])
def test_the_jacket_can_follow_the_flow(flow, jacket):
    alone = {"R_sw": 1e9, "a_sr": 1e9, "R_cs": 0.02, "alpha_cs": 0}
    nodes = TwoNode(follows_flow=True, speed=0, stator_loss=1000, **alone, **AROUND)
    nodes.flow, nodes.max_flow, nodes.b_cs, nodes.a_cs = flow, 2e-4, 0.5, 0.01
    assert steady_state(nodes)["T_stator"] == pytest.approx(333.15 + 1000 * jacket)
