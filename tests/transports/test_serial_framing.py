"""The bytes for a cable, judged by a UART that shares no code with them."""

from itertools import pairwise

import pytest

from benchctl import InputError
from benchctl.board.connection import at_speed
from benchctl.chips.catalog import load_chip
from benchctl.transports.serial.frames import choose_framing
from tests.helpers import MS, ROOT, US, hear, write_file
from tests.virtual.cable import uart_edges


def runs(packet, baud):
    return [(level, end - start) for (start, level), (end, _) in pairwise(uart_edges(packet, baud))]


def assert_well_inside(chip, pulse_ns, hold_ns, longest_hold_ns=5 * MS):
    framing = choose_framing(chip)
    for register, value in [(n % 32, n) for n in range(64)] + [(31, 63), (0, 63), (31, 0)]:
        waveform, packet = framing.write(register, value)
        steps = runs(packet, framing.baud)
        assert hear(chip.bus, steps) == ([(register, value)], [])
        assert len(steps) == 2 * (register + 1 + value + 1) and len(packet) <= 32
        for index, (_, ns) in enumerate(steps):
            is_hold = index in (2 * register + 1, len(steps) - 1)
            shortest_ns, longest_ns = (hold_ns, longest_hold_ns) if is_hold else pulse_ns
            assert 1.1 * shortest_ns <= ns <= 0.9 * longest_ns
        assert [n for step in waveform.steps for n in step] == pytest.approx(
            [n for step in steps for n in step], rel=1e-4
        )
    return framing


def own_chip(timing):
    text = (ROOT / "profiles/chips/sc653.yaml").read_text()
    text = text.replace("{type: sempulse}", f"{{type: sempulse, timing: {{{timing}}}}}")
    return load_chip(str(write_file("own.yaml", text.replace("name: sc653", "name: own"))))


@pytest.mark.parametrize(("name", "hold_us"), [("sc644", 500), ("sc653", 500), ("sc662", 550)])
def test_every_count_from_1_to_64_is_10_percent_inside_the_datasheet(name, hold_us):
    framing = assert_well_inside(load_chip(name), (750, 250 * US), hold_us * US)
    assert framing.baud == 9600 and len(framing.write(31, 63).packet) == 21


@pytest.mark.parametrize(
    ("low_us", "high_us", "hold_us", "baud"),
    [(1, 120, 250, 19200), (150, 500, 1000, 4800), (1, 60, 130, 38400)],
)
def test_a_users_chip_gets_a_baud_rate_inside_its_own_limits(low_us, high_us, hold_us, baud):
    pulse, hold = f"{{min: {low_us} us, max: {high_us} us}}", f"{{min: {hold_us} us}}"
    chip = own_chip(
        f"pulse_low: {pulse}, pulse_high: {pulse}, address_hold: {hold}, data_hold: {hold}"
    )
    assert assert_well_inside(chip, (low_us * US, high_us * US), hold_us * US).baud == baud


@pytest.mark.parametrize(
    "timing", ["address_hold: {min: 2 ms}", "pulse_high: {max: 100 us}", "shutdown: {max: 20 ms}"]
)
def test_a_users_chip_that_no_baud_rate_suits_is_refused(timing):
    chip = own_chip(timing)
    with pytest.raises(InputError, match="cannot stay 10% inside the `timing` of the OWN.*FT232H"):
        choose_framing(chip)


@pytest.mark.parametrize("speed", ["100 us", "104 us", "104.2 us"])
def test_the_cables_own_pulse_width_is_honoured(speed):
    assert choose_framing(at_speed(load_chip("sc644"), speed)).baud == 9600


@pytest.mark.parametrize("speed", ["1 us", "20 us", "105 us", "200 us"])
def test_any_other_pulse_width_is_refused(speed):
    with pytest.raises(InputError, match=f"pulse width of {speed} .* Use 104 us, or give no speed"):
        choose_framing(at_speed(load_chip("sc644"), speed))
