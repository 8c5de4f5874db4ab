import numpy as np
import pytest

from acausal import ModelError, steady_state
from systems.machines import Bench, Conditions, envelope, load_machine


@pytest.fixture(scope="module")
def i3():
    ratings = envelope("bmw-i3", ["V00", "V01", "V02", "V03", "V04", "V05", "V10"], ["1000 rpm", "7000 rpm"])
    return {(each.cooling, round(each.speed * 30 / np.pi)): each for each in ratings}


def test_the_winding_limits_at_low_speed_and_the_magnets_at_high_speed(i3):
    slow, fast = i3["V00", 1000], i3["V00", 7000]
    assert (slow.limit, fast.limit) == ("winding", "magnet")
    assert slow.temperatures["drive_end_winding"] == pytest.approx(453.15)
    assert fast.temperatures["magnet"] == pytest.approx(393.15)


def test_the_concepts_rank_as_in_the_paper(i3):
    none, ducts, shaft, pipes, air, wax = (i3[f"V0{digit}", 7000].power for digit in range(6))
    assert ducts > 1.01 * shaft
    assert min(shaft, air) > 1.01 * pipes > 1.02 * none
    assert wax == pytest.approx(none, rel=1e-6)
    assert i3["V10", 1000].power > 1.05 * i3["V00", 1000].power


def test_the_drive_limits_where_the_cooling_is_enough(i3):
    assert (i3["V01", 7000].limit, i3["V01", 7000].power) == ("drive", pytest.approx(125e3))


def test_the_rated_torque_held_on_a_plain_bench_reaches_the_limit():
    design, warm = load_machine("renault-zoe"), Conditions(inlet="60 degC")
    (rating,) = envelope(design, speeds=["1000 rpm"], conditions=warm)
    state = steady_state(Bench(design=design, speed=rating.speed, torque=rating.torque), parameters=warm.parameters())
    assert (rating.limit, state["machine.T_rotor"]) == ("winding", pytest.approx(453.15, abs=1e-3))


def test_a_machine_that_overheats_with_no_load_has_no_rating():
    (rating,) = envelope("bmw-i3", speeds=["11000 rpm"], conditions=Conditions(inlet="90 degC"))
    assert (rating.torque, rating.limit) == (0, "magnet")


def test_a_speed_beyond_the_machines_is_refused():
    with pytest.raises(ModelError, match=r"13000 rpm is outside the envelope of bmw-i3, .* 12000 rpm"):
        envelope("bmw-i3", speeds=["13000 rpm"])
