import pytest

from benchctl import LimitError
from benchctl.board.limits import Limits
from benchctl.chips.catalog import load_chip
from tests.helpers import MS, write_file
from tests.virtual.usb import Adapter

MA = 10**6
FIVE_MA = Limits(max_current_na=5 * MA)


def test_a_fade_from_an_unknown_level_is_refused_naming_the_write_to_add(cli):
    adapter = Adapter(load_chip("sc624"))
    cli("write sc624 0x00=0x1F --device ftdi")
    write_file("p.yaml", "chip: sc624\nboard: {max_current: 5 mA}")
    result = cli("write sc624 0x00=0x20 0x01=0x0F --profile p.yaml --device ftdi")
    assert (result.status, adapter.engine.writes) == (2, [(0x00, 0x1F)])
    assert "up to 25 mA" in result.err and "write 0x00=0x00 just before 0x01=0x0F" in result.err
    cured = cli("write sc624 0x00=0x20 0x00=0x00 0x01=0x0F --profile p.yaml --device ftdi")
    assert (cured.status, adapter.engine.peak_na) == (0, [0.5 * MA] * 4)


@pytest.mark.parametrize(
    ("name", "writes", "cure"),
    [
        ("sc653", [(0, 0x05), (1, 1)], [(1, 0), (4, 0), (0, 0x05)]),
        ("sc653", [(4, 1), (0, 0x05), (1, 1)], [(1, 0), (4, 0), (0, 0x05)]),
        ("sc653", [(1, 0), (0, 0x05), (4, 0), (1, 1)], [(0, 0x05)]),  # it may have been ignored
        ("sc644", [(1, 0x05), (0, 1)], [(0, 0), (9, 0), (1, 0x05)]),
        ("sc644", [(1, 0x05), (2, 0x06), (0, 0x20)], [(0, 0), (9, 0), (1, 0x05), (2, 0x06)]),
        ("sc662", [(1, 0x05), (0, 1)], [(4, 0)]),
    ],
)
def test_the_writes_that_a_refusal_names_are_enough(wired, name, writes, cure):
    board, adapter = wired(name, FIVE_MA, reset=False)
    with pytest.raises(LimitError) as refusal:
        board.write_all(writes)
    named = " ".join(f"0x{register:02X}=0x{value:02X}" for register, value in cure)
    assert f"write {named} just before" in str(refusal.value) and adapter.engine.writes == []
    board.write_all([*writes[:-1], *cure, writes[-1]])
    assert 0 < max(adapter.engine.peak_na) <= 5 * MA


def test_no_led_joins_a_bank_that_is_still_fading_down_from_above_the_limit(wired, clock):
    board, _ = wired("sc653")
    board.set(main="25 mA", leds="1")
    board.limits = FIVE_MA
    board.set(fade="32 ms", main="1 mA")
    with pytest.raises(LimitError, match="LED 2"):
        board.write(0x01, 0x03)
    clock.time_ns += 1000 * MS
    board.write(0x01, 0x03)


@pytest.mark.parametrize(
    ("name", "rate", "writes"),
    [
        ("sc624", "32 ms", [(0, 0x03)]),
        ("sc644", "32 ms", [(0, 0), (9, 0), (1, 0x07), (0, 1)]),
        ("sc653", "32 ms", [(1, 0), (4, 0), (0, 0x07), (1, 1)]),
        ("sc662", "6 ms", [(1, 0x07), (4, 0)]),
    ],
)
def test_ending_a_rising_fade_does_not_jump_to_its_target(wired, name, rate, writes):
    board, adapter = wired(name)
    board.set(main="1 mA", leds="1")
    board.set(fade=rate, main="25 mA")
    adapter.engine.writes.clear()
    board.set(fade="off", main="2 mA")
    assert (adapter.engine.writes, adapter.engine.peak_na[0]) == (writes, 2 * MA)


def test_ending_a_rising_fade_does_not_flash_an_led_that_leaves_the_bank(wired):
    board, adapter = wired("sc662")
    board.set(main="1 mA", sub="2 mA", leds="1,6")
    board.set(fade="6 ms", main="25 mA")
    board.set(fade="off", banks="1-5/6")
    assert adapter.engine.peak_na[::5] == [25 * MA, 2 * MA]


def test_ending_a_falling_fade_darkens_nothing(wired):
    board, adapter = wired("sc653")
    board.set(main="25 mA", leds="1")
    board.set(fade="32 ms", main="10 mA")
    adapter.engine.writes.clear()
    board.set(fade="off", main="2 mA")
    assert adapter.engine.writes == [(4, 0), (0, 0x07)]


def test_a_dark_banks_fade_is_ended_first_however_its_rate_changed_since(wired, clock):
    board, adapter = wired("sc644")
    for setting in ({"main": "25 mA"}, {"fade": "8 ms"}, {"main": "1 mA"}):
        board.set(**setting)
    clock.time_ns += 5000 * MS
    board.set(fade="32 ms")
    adapter.engine.writes.clear()
    board.set(leds="1")
    assert adapter.engine.writes == [(9, 0), (1, 0x05), (9, 1), (0, 1)]


def test_a_fade_that_ended_in_the_light_needs_no_ending(wired, clock):
    board, adapter = wired("sc653")
    board.set(main="25 mA", leds="1")
    board.set(fade="8 ms", main="1 mA")
    clock.time_ns += 5000 * MS
    board.set(leds="none")
    adapter.engine.writes.clear()
    board.set(leds="1")
    assert adapter.engine.writes == [(1, 1)]


def rails(board):
    texts = [event["meaning"] for event in board.heard if event.kind in ("write", "pin")]
    board.heard.clear()
    return texts


def test_resend_raises_the_rails_in_the_order_in_which_they_rose(wired):
    board, adapter = wired("sc644")
    board.set(ldo2="1.8 V", ldo1="2.8 V")
    board.set(ldo4="1.5 V", ldo2="1.2 V")
    adapter.engine.writes.clear()
    board.resend()
    assert adapter.engine.writes == [(0x06, 0x07), (0x05, 0x06), (0x08, 0x0F)]


def test_a_pin_takes_its_place_in_the_order_of_the_rails(wired):
    board, _ = wired("sc653")
    board.set(enl2="off", ldo2="1.8 V")
    rails(board)
    board.set(enl2="on", ldo1="2.8 V")
    assert rails(board) == ["enl2 = on", "ldo1 = 2.8 V"]
    board.resend()
    assert rails(board) == ["ldo2 = 1.8 V", "ldo1 = 2.8 V"]


def test_two_ldos_in_one_register_rise_one_after_the_other(wired):
    board, adapter = wired("sc624")
    board.set(ldo2="1.8 V", ldo1="2.8 V")
    board.resend()
    assert adapter.engine.writes == [(0x03, 0x10), (0x03, 0x16)] * 2
