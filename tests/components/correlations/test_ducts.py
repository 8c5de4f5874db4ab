from functools import partial

import numpy as np
import pytest

from components.correlations.ducts import annulus_nusselt, rectangular_duct_nusselt, round_duct_nusselt


@pytest.mark.parametrize(("aspect", "exact"), [(1, 2.98), (0.5, 3.39), (0.25, 4.44), (0.125, 5.60)])
def test_a_long_rectangular_duct_has_the_exact_laminar_value(aspect, exact):
    assert rectangular_duct_nusselt(100, 5, 0, aspect) == pytest.approx(exact, rel=0.03)


def test_a_round_duct_follows_graetz_and_then_dittus_boelter():
    assert round_duct_nusselt(0, 5, 0.01) == 3.66
    assert round_duct_nusselt(1000, 10, 0.01) == pytest.approx(7.15, rel=0.03)
    assert round_duct_nusselt(1e5, 1, 0.01) == pytest.approx(0.023 * 1e5**0.8, rel=0.05)


@pytest.mark.parametrize("law", [round_duct_nusselt, annulus_nusselt, partial(rectangular_duct_nusselt, aspect=0.2)])
@pytest.mark.parametrize("shortness", [0.002, 0.2])
def test_each_law_rises_without_a_step(law, shortness):
    steps = np.diff(np.log(law(np.linspace(100, 10_000, 40_000), 30, shortness)))
    assert 0 <= steps.min() <= steps.max() < 0.01
