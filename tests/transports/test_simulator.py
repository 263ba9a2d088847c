from benchctl.chips.catalog import load_chip
from benchctl.transports.simulator.chip import SimulatedChip
from tests.helpers import MS, edges_of


def play(name, *items):
    """Each item is a write, or a (level, duration) step in a list."""
    chip = load_chip(name)
    steps = [s for i in items for s in (i if isinstance(i, list) else chip.bus.write(*i).steps)]
    target, edges = SimulatedChip(chip), edges_of(steps)
    target.hear(edges, edges[-1][0])
    return target, edges[-1][0]


def test_ten_ms_low_resets_every_register():
    target, _ = play("sc644", (1, 0x12), (0, 0x3F), [(0, 10 * MS), (1, 2 * MS)])
    assert set(target.state.registers.values()) == {0}


def test_a_level_written_during_a_fade_is_ignored_with_a_warning():
    target, _ = play("sc653", (4, 1), (1, 1), (0, 0x1F), (0, 0x04))
    assert target.state.leds_na()[0] == 25_000_000
    assert "during a fade" in target.take_warnings()[0]


def test_a_fade_takes_one_step_a_code_and_clearing_its_bit_jumps():
    target, now_ns = play("sc624", (1, 1), (0, 0b101_00000), (0, 0b101_10011))  # 16 ms, to 10 mA
    assert [target.state.led_na(1, now_ns + ms * MS) / 1e6 for ms in (8, 24, 168, 400)] == [
        0.5,
        1,
        5.5,
        10,
    ]
    target, now_ns = play("sc624", (1, 1), (0, 0b101_10011), (0, 0b100_10011))
    assert target.state.led_na(1, now_ns) == 10_000_000


def test_the_sc662_redirects_a_fade_and_fades_up_when_enabled_again():
    target, now_ns = play("sc662", (4, 1), (0, 1), (1, 0x1F), [(1, 160 * MS)], (1, 0x04))
    assert 11e6 < target.state.led_na(1, now_ns) < 13e6  # 80 steps up is 12 mA
    assert target.take_warnings() == ()
    target, now_ns = play("sc662", (1, 0x1F), (0, 1), (4, 1), (0, 0), (0, 1))
    assert target.state.led_na(1, now_ns) == 0 and target.state.led_na(1) == 25_000_000


def test_it_warns_of_what_a_real_chip_would_ignore():
    target, _ = play("sc644", (3, 1), (1, 2), (2, 0x20))
    assert [" 03h" in w or "reserved" in w for w in target.take_warnings()] == [True] * 3


def test_a_simulated_sc620_answers_within_the_buss_timing(cli):
    result = cli("read sc620 --json")
    assert len(result.of("read")) == 10 and result.of("warning") == []
