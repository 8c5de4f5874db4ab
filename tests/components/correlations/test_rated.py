import numpy as np
import pytest

from components.correlations import rated_loss


@pytest.mark.parametrize("exponent", [1, 1.75, 2])
def test_it_is_the_power_law_away_from_zero(exponent):
    share = np.array([-3, -0.3, 0.3, 3])
    np.testing.assert_allclose(rated_loss(share, exponent), np.sign(share) * abs(share) ** exponent, rtol=1e-3)
    assert rated_loss(1.0, exponent) == 1


def test_it_is_linear_near_zero():
    assert rated_loss(0.0) == 0
    assert rated_loss(2e-5) == pytest.approx(2 * rated_loss(1e-5), rel=1e-5)
    assert rated_loss(1e-5) > 0
