import numpy as np
import pytest

from components.correlations import rotating


def test_the_gap_laws_take_their_printed_values_within_their_ranges():
    assert rotating.rosen_gap_nusselt(np.array([0, 1000, 5000, 1e6])) == pytest.approx(
        [2, 2, 0.128 * 5000**0.367, 0.409 * 1e6**0.241]
    )
    assert rotating.groschup_gap_nusselt(np.array([30.0, 70, 500]) ** 2, 0.7) == pytest.approx(
        [2, 0.212 * 70**0.63 * 0.7**0.27, 0.386 * 500**0.5 * 0.7**0.27]
    )


@pytest.mark.parametrize("law", [rotating.rosen_gap_nusselt, lambda Ta: rotating.groschup_gap_nusselt(Ta, 0.7)])
def test_the_gap_laws_have_no_step_between_their_ranges(law):
    assert np.abs(np.diff(np.log(law(np.geomspace(100, 1e7, 20_000))))).max() < 1e-3


def test_the_film_follows_the_speed_as_in_the_thesis_table():
    slow, fast = (rotating.rosen_gap_nusselt(rotating.taylor_number(w, 0.08, 2e-3, 1.5e-5)) for w in (104.7, 1047))
    assert np.log10(fast / slow) == pytest.approx(np.log10(253 / 83), abs=0.005)


def test_windage_is_couette_flow_at_low_speed_and_the_printed_law_above():
    Re, ratio = np.array([0, 50, 2000, 1e5]), 0.01
    printed = [0.515 * ratio**0.3 / 2000**0.5 * 2000, 0.0325 * ratio**0.3 / 1e5**0.2 * 1e5]
    assert rotating.windage_number(Re, ratio) == pytest.approx([2, 2, *printed])
