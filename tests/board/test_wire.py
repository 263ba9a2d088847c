"""What the log says of each operation, and what is known after it."""

import pytest

import benchctl
from benchctl import DeviceError, DisconnectedError, InputError


def fail_next(adapter, fault="timeout"):
    adapter.faults[len(adapter.packets)] = fault


def shows(event, /, **fields):
    return {name: event.as_dict().get(name) for name in fields} == fields


def test_a_read_learns_every_register_and_resend_restores_them(wired):
    board, adapter = wired("sc620", reset=False)
    adapter.engine.target.state = adapter.engine.state.with_register(0x02, 10).with_register(0, 2)
    registers = {0: 2, 1: 1, 2: 10, 3: 1, 4: 1, 5: 1, 6: 1, 7: 1, 8: 1, 9: 8}
    assert list(board.read().items()) == list(registers.items())
    assert board.state.registers == registers and adapter.engine.writes == []
    (event,) = (event for event in board.heard if event["register"] == 0x02)
    assert shows(event, event="read", chip="sc620", value=10, bytes="e0 02 e1 0a")
    assert shows(event, meaning="led2 = 2.8125 mA", status="verified", device=board.device)
    board.resend()
    assert adapter.engine.state.registers == registers


def test_a_raw_write_is_not_forced_unless_asked(wired):
    board, adapter = wired("sc644")
    for request in (lambda: board.write(0x01, 0x02), lambda: board.write_all([(0x01, 0x02)])):
        with pytest.raises(InputError, match="reserved"):
            request()
    assert adapter.engine.writes == []


def test_a_write_only_chip_is_not_read(wired):
    board, _ = wired("sc644")
    with pytest.raises(InputError, match="SC644 is write-only"):
        board.read()
    assert board.heard == []


def test_an_sc620_whose_en_is_not_wired_is_reset_by_writing_the_defaults(wired):
    board, adapter = wired("sc620")
    adapter.engine.target.set_pin = lambda *_: None
    board.set(gain="500 uA", led1="10 mA", leds="1")
    adapter.engine.writes.clear()
    board.heard.clear()
    board.reset()
    assert adapter.engine.writes == [(0, 0), (9, 8), *((address, 1) for address in range(1, 9))]
    assert shows(board.heard[0], event="reset", meaning="EN pulsed")


def test_a_reset_raises_the_pins_only_once_their_ldos_are_off(wired):
    board, adapter = wired("sc653")
    board.set(enl1="off", ldo1="3.3 V")
    board.reset()
    low, _, reset, high = board.heard
    assert shows(low, event="pin", pin="enl1", high=False, meaning="enl1 = off")
    assert reset.kind == "reset" and "EN" not in reset["meaning"]
    assert shows(high, event="pin", pin="enl1", high=True, meaning="enl1 = on")
    assert adapter.engine.is_off and not adapter.engine.state.low_pins


def test_a_failed_write_is_logged_with_its_cause_and_the_bytes_that_were_tried(wired):
    board, adapter = wired("sc644")
    fail_next(adapter)
    with pytest.raises(DeviceError) as caught:
        board.write(0x00, 0x01)
    (event,) = board.heard
    assert shows(event, event="write", value=1, status="failed", message=str(caught.value))
    assert event.packet == adapter.packets[-1]
    with pytest.raises(DeviceError, match="not known after a fault. Resend or reset"):
        board.set(leds="1")


def test_a_failed_read_gives_no_value(wired):
    board, adapter = wired("sc620")
    fail_next(adapter)
    with pytest.raises(DeviceError):
        board.read()
    assert shows(board.heard[0], event="read", value=None, meaning="", status="failed")


@pytest.mark.parametrize(("before", "after"), [("on", "off"), ("off", "on")])
def test_a_pin_that_fails_to_move_is_not_trusted_to_hold_its_ldo_off(wired, before, after):
    board, adapter = wired("sc653")
    board.set(enl1=before, enl2="off", ldo1="1.8 V", ldo2="1.8 V")
    fail_next(adapter)
    with pytest.raises(DeviceError):
        board.set(enl1=after)
    assert board.state.ldos_v == [None, 0]


def test_an_unplug_is_a_warning_and_is_given_as_the_reason_from_then_on(wired):
    board, adapter = wired("sc644")
    assert board.gone is None
    adapter.unplug()
    with pytest.raises(DisconnectedError) as first:
        board.check()
    assert shows(board.heard[0], event="warning", message=str(first.value))
    assert board.gone == str(first.value) and board.state.registers == {}
    for request in (board.reset, board.off):
        with pytest.raises(DisconnectedError) as later:
            request()
        assert board.gone in str(later.value)
    assert shows(board.heard[-1], event="warning", message=board.off_failure)


def test_a_forced_reserved_code_is_sent_with_one_warning_and_never_resent():
    events = []
    with benchctl.connect("sc644", on_event=events.append) as board:
        with pytest.raises(InputError, match="reserved.*--force"):
            board.write(0x01, 0x02)
        board.write(0x01, 0x02, force=True)
        (warning,) = (event["message"] for event in events if event.kind == "warning")
        assert "reserved" in warning and board.state.registers[0x01] == 0x02
        board.resend()
        assert board.state.registers[0x01] == 0x00


@pytest.mark.parametrize(("name", "most"), [("sc662", 63), ("sc624", 255), ("sc620", 255)])
def test_a_value_must_fit_the_bus_even_with_force(wired, name, most):
    board, adapter = wired(name)
    for value in (-1, most + 1):
        with pytest.raises(InputError, match=f"{value} does not fit.*Use 0 to {most}\\."):
            board.write(0x00, value, force=True)
    board.write_all([(0x00, most), (0x00, 0)], force=True)
    assert adapter.engine.writes == [(0x00, most), (0x00, 0)]
