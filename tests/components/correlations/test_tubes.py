import numpy as np
import pytest
from scipy.optimize import brentq

from components.correlations import friction_number, gnielinski, haaland, laminar_nusselt, tube_nusselt


@pytest.mark.parametrize("roughness", [0, 1e-4, 1e-2, 0.05])
def test_haaland_is_close_to_colebrook(roughness):
    for Re in np.geomspace(4000, 1e8, 12):
        root = brentq(lambda x, Re=Re: x + 2 * np.log10(roughness / 3.7 + 2.51 * x / Re), 1, 30)
        assert haaland(Re, roughness) == pytest.approx(root**-2, rel=0.015)


def test_friction_is_poiseuilles_and_then_near_blasius():
    assert friction_number(np.array([0, 1, 2300]), 1e-3).tolist() == [64, 64, 64]
    assert friction_number(2e4) / 2e4 == pytest.approx(0.3164 * 2e4**-0.25, rel=0.04)


def test_laminar_film_follows_the_graetz_series():
    roots = np.array([2.70436, 6.67903, 10.67338, 14.67108, *(4 * n + 8 / 3 for n in range(4, 200))])
    weights = np.array([0.74877, 0.54383, 0.46286, 0.41542, *(1.01276 * roots[4:] ** (-1 / 3))])
    for graetz in (1, 10, 100, 1000):
        left = 8 * np.sum(weights / roots**2 * np.exp(-2 * roots**2 / graetz))
        assert laminar_nusselt(1000, 10, graetz / 1e4) == pytest.approx(-graetz / 4 * np.log(left), rel=0.1)
    assert laminar_nusselt(0, 10, 0.1) == pytest.approx(3.66)


def test_gnielinski_gives_the_worked_example_of_the_ht_library():
    assert gnielinski(1e5, 1.2, 0.0185) == pytest.approx(254.626827)


def test_turbulent_film_is_near_dittus_boelter():
    assert tube_nusselt(2e4, 3) == pytest.approx(0.023 * 2e4**0.8 * 3**0.4, rel=0.1)


@pytest.mark.parametrize(("Pr", "slenderness"), [(2, 0), (30, 0.02), (500, 0.1)])
def test_loss_and_film_rise_with_flow_and_never_jump(Pr, slenderness):
    Re = np.geomspace(1e-3, 1e5, 20_000)
    for curve in (Re * friction_number(Re, 1e-3), tube_nusselt(Re, Pr, slenderness)):
        steps = np.diff(np.log(curve))
        assert steps.min() >= 0
        assert steps.max() < 0.01
