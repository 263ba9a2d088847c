"""A meter on a counted clock, whose value is a function of time."""

import math
from random import Random
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchctl.instruments.instrument import Move, Reading
from benchctl.measure.settled_reading import read_settled
from tests.helpers import MS, FakeClock


def settle(value_at, reading_ms=20, **options):
    """Returns the answer, how many readings it took, and how many seconds."""
    clock, taken = FakeClock(), []

    def read():
        clock.time_ns += reading_ms * MS
        taken.append(value_at(clock.time_ns / 1e9))
        return taken[-1] if isinstance(taken[-1], Move) else Reading(round(taken[-1]), 1)

    board = SimpleNamespace(clock=clock, wait_until=clock.sleep_until)
    return read_settled(read, board, 20 * MS, **options), len(taken), clock.time_ns / 1e9


def test_a_steady_value_takes_two_readings():
    assert settle(lambda _: 90_000)[:2] == (Reading(90_000, 1), 2)


@given(st.sampled_from([0.005, 0.02, 0.1, 0.25]), st.sampled_from([2, 20, 400]))
def test_a_capacitors_tail_is_waited_out(time_constant_s, reading_ms):
    reading = settle(lambda t: 100 + 90_000 * math.exp(-t / time_constant_s), reading_ms)[0]
    assert reading.value == pytest.approx(100, abs=12)


def test_a_capacitor_that_its_load_empties_at_a_steady_rate_is_waited_out():
    reading = settle(lambda t: max(3.3e9 - 1e9 * t, 2.8e9))[0]
    assert reading.value == 2.8e9


def test_an_overload_may_pass_but_a_lasting_one_is_soon_told():
    assert settle(lambda t: Move.OVERLOAD if t < 0.1 else 100)[0] == Reading(100, 1)
    answer, _, seconds = settle(lambda _: Move.OVERLOAD)
    assert answer is Move.OVERLOAD and seconds < 1


def test_a_part_that_warms_has_settled_and_one_that_runs_away_never_does():
    assert settle(lambda t: 12e6 * (1 - 0.004 * t))[0].value == pytest.approx(12e6, rel=0.001)
    answer, _, seconds = settle(lambda t: 12e6 * (1 + 0.2 * t))
    assert answer is Move.UNSETTLED and 5 < seconds < 12


def test_the_scatter_of_a_noisy_value_covers_its_error():
    noise = Random(1)
    readings = [settle(lambda _: noise.gauss(1e6, 1e4))[0] for _ in range(400)]
    assert sum(abs(each.value - 1e6) <= each.resolution for each in readings) >= 360
    assert max(each.resolution for each in readings) < 3e4


def test_a_reading_above_the_most_allowed_is_given_at_once():
    assert settle(lambda t: 3e9 + 1e9 * t, most=2 * 10**9)[1] == 1
