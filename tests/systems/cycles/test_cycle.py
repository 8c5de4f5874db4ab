import pickle

import numpy as np
import pytest

from acausal.errors import ModelError
from systems.cycles import BUILT_IN_CYCLES, Cycle, load_cycle


def test_figures_of_a_trapezium():
    cycle = Cycle("trapezium", [0, 10, 70, 90], [0, 20, 20, 0])
    assert (cycle.duration, cycle.distance, cycle.top_speed) == (90, 100 + 1200 + 200, 20)
    assert load_cycle(cycle) is cycle
    assert pickle.loads(pickle.dumps(cycle)).distance == 1500


def test_a_cycle_cannot_be_changed():
    speed = np.array([0.0, 1.0])
    cycle = Cycle("ramp", [0, 1], speed)
    speed[1] = 5
    assert cycle.top_speed == 1
    with pytest.raises(ValueError, match="read-only"):
        cycle.speed[0] = 1


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"time": [1, 2, 3]}, "must start at 0"),
        ({"time": [0, 2, 2]}, r"time\[2\] is 2 s, after 2 s"),
        ({"time": [0, 1, 1e9]}, "the limit is 31"),
        ({"speed": [0, 1]}, "2 values for 3 times"),
        ({"speed": None}, "at least two numbers"),
        ({"speed": [0, "fast", 0]}, "sequence of numbers"),
        ({"speed": [0, np.nan, 0]}, r"speed\[1\] is nan"),
        ({"speed": [0, -1, 0]}, "speed is -1 m/s at 1 s"),
        ({"ambient": [20, 20, 20]}, "ambient is 20 K"),
        ({"grade": [0, 6, 0]}, "grade is 6"),
    ],
)
def test_faults_are_named(fields, message):
    with pytest.raises(ModelError, match=message):
        Cycle("trip", **{"time": [0, 1, 2], "speed": [0, 1, 0], **fields})


@pytest.mark.parametrize("name", BUILT_IN_CYCLES)
def test_driving_leaves_a_1_hz_cycle_as_it_is_with_fewer_knots(name):
    cycle = load_cycle(name)
    driven = cycle.for_driving()
    assert len(driven.time) < len(cycle.time)
    np.testing.assert_allclose(np.interp(cycle.time, driven.time, driven.speed), cycle.speed, rtol=0, atol=1e-12)


def test_driving_keeps_the_corners_of_every_trace():
    driven = Cycle("hill", range(7), [0, 1, 2, 2, 2, 2, 2], grade=[0, 0, 0, 0, 0, 0.01, 0.02]).for_driving()
    assert driven.time.tolist() == [0, 2, 4, 6]


def test_driving_removes_10_hz_noise_and_keeps_the_distance():
    time = np.arange(3004) / 10
    noise = np.random.default_rng(0).normal(0, 0.1, len(time))
    cycle = Cycle("noisy", time, 15 + 10 * np.sin(time / 10) + noise)
    driven = cycle.for_driving()
    assert driven.duration == cycle.duration
    assert driven.distance == pytest.approx(cycle.distance, rel=1e-12)
    assert np.diff(driven.time).min() == 1
    error = np.diff(driven.speed) / np.diff(driven.time) - np.cos((driven.time[1:] + driven.time[:-1]) / 20)
    assert error.std() < 0.05  # 1.4 m/s2 in the raw trace


def test_driving_keeps_a_long_stop_in_a_fast_log_as_one_step_at_rest():
    hop = np.arange(101) / 10
    speed = 5 - np.abs(hop - 5)
    driven = Cycle("two hops", np.append(hop, 3600 + hop), np.tile(speed, 2)).for_driving()
    assert driven.time[driven.speed == 0].tolist() == [11, 3599]
    assert driven.distance == pytest.approx(50)
