import pytest

from benchctl import DeviceError
from benchctl.board.connection import open_board
from benchctl.chips.catalog import load_chip
from tests.helpers import CHIPS, MS

DARK = {"sc620": 8, "sc624": 4, "sc644": 6, "sc653": 4, "sc662": 6}


@pytest.mark.parametrize("name", CHIPS)
def test_opening_drives_no_pin_and_a_shutdown_holds_them_all_low(wired, clock, name):
    board, adapter = wired(name, reset=False)
    engine = adapter.engine
    assert not any(packet.startswith(b"\x80") and packet[2] for packet in adapter.packets)
    board.shut_down("the supply is off.")
    assert engine.edges[-1][1] == 0 and engine.state.low_pins == set(board.chip.gpio)
    sent = len(adapter.packets)
    for request in (board.reset, board.resend, lambda: board.write(0, 0)):
        with pytest.raises(DeviceError, match="shut down: the supply is off"):
            request()
    board.off()
    board.close()
    assert len(adapter.packets) == sent


@pytest.mark.parametrize("name", CHIPS)
def test_a_chip_loses_its_settings_in_a_shutdown_and_takes_new_ones_after(wired, clock, name):
    real, adapter = wired(name)
    with open_board(load_chip(name), "sim", clock) as simulated:
        simulated.reset()
        for board in (real, simulated):
            board.set(leds="1-2")
            board.shut_down("to be measured.")
        adapter.catch_up()
        for state in (adapter.engine.state, simulated.outputs):
            assert state.leds_na() == [0] * DARK[name]
        clock.time_ns += 50 * MS
        for board in (real, simulated):
            board.wake()
            board.set(leds="3")
        for state in (adapter.engine.state, simulated.outputs):
            assert state.codes()["leds"] == 0b100 and not state.low_pins
    assert adapter.engine.violations == []
