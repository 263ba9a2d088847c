import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchctl.chips.catalog import load_chip
from tests.helpers import MS, US, hear, train

BUS = load_chip("sc644").bus


def test_value_n_is_n_plus_one_rising_edges():
    steps = BUS.write(0x01, 0x12).steps
    assert "".join("|" if ns > 250 * US else "-" if level else "_" for level, ns in steps) == (
        "_-_|" + "_-" * 18 + "_|"
    )


@pytest.mark.parametrize(("name", "hold_us"), [("sc644", 500), ("sc653", 500), ("sc662", 550)])
def test_every_write_is_inside_its_limits_and_quick(name, hold_us):
    bus = load_chip(name).bus
    for register in range(11):
        for value in range(64):
            frame = bus.write(register, value)
            holds = [ns for _, ns in frame.steps if ns > 250 * US]
            pulses = [ns for _, ns in frame.steps if ns <= 250 * US]
            assert len(holds) == 2 and min(holds) >= 1100 * hold_us and holds[0] <= 4500 * US
            assert min(pulses) >= 825 and max(pulses) <= 225 * US
            assert frame.duration_ns <= 1.3 * (2 * hold_us * US + 750 * len(pulses))


def test_timing_example_1_uneven_pulses_still_write_03h_to_02h():
    address = [(0, 2 * US), (1, 240 * US), (0, 2 * US), (1, 2 * US), (0, 2 * US), (1, 500 * US)]
    data = [(0, 1 * US), (1, 1 * US), (0, 245 * US), (1, 3 * US), *train(2, 500 * US)]
    assert hear(BUS, address + data) == ([(0x02, 0x03)], [])


def test_timing_example_2_a_pause_writes_02h_to_02h_and_leaves_03h_waiting():
    meant_05h_03h = train(3) + train(3) + train(4)
    assert hear(BUS, meant_05h_03h) == ([(0x02, 0x02)], [])
    assert hear(BUS, meant_05h_03h + train(8))[0] == [(0x02, 0x02), (0x03, 0x07)]


@pytest.mark.parametrize(
    ("steps", "writes", "remark"),
    [
        (train(2, 6 * MS) + train(3) + train(4), [(2, 3)], "bus resets"),
        (train(33) + train(2) + train(6), [(1, 5)], "above 31"),
        (train(1) + train(65), [], "above 63"),
        (train(2, high_ns=300 * US) + train(1), [(1, 0)], "pulse high of 300 us"),
        (train(2, low_ns=500) + train(1), [(1, 0)], "pulse low of 500 ns"),
        ([(0, 11 * MS), (1, 200 * US), *train(1), *train(1)], [(0, 0)], "start up"),
    ],
)
def test_a_violation_is_reported_once_and_decoding_goes_on(steps, writes, remark):
    heard, remarks = hear(BUS, steps)
    assert heard == writes
    assert len(remarks) == 1 and remark in remarks[0]


def test_the_sc662_needs_a_longer_hold():
    steps = train(2, 520 * US) + train(3, 600 * US)
    assert hear(BUS, steps) == ([(1, 2)], [])
    assert hear(load_chip("sc662").bus, steps)[0] == []


def test_what_the_sample_rate_cannot_resolve_is_no_violation():
    assert hear(BUS, train(2, low_ns=500) + train(1), resolution_ns=500) == ([(1, 0)], [])


@given(st.lists(st.tuples(st.integers(0, 31), st.integers(0, 63)), max_size=4), st.randoms())
def test_jitter_inside_the_limits_changes_nothing(writes, random):
    steps = []
    for value in (part for write in writes for part in write):
        steps += [(level, random.randint(750, 250 * US)) for level, _ in train(value + 1)[:-1]]
        steps.append((1, random.randint(500 * US, 5 * MS)))
    assert hear(BUS, steps) == (writes, [])
