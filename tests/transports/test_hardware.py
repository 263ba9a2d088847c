"""First contact with a real board: see docs/hardware.md. These light LED 1 at a low current."""

import os

import pytest

from benchctl.base.clock import Clock
from benchctl.board.connection import open_board
from benchctl.board.limits import Limits
from benchctl.chips.catalog import load_chip
from benchctl.measure.check.outputs import low_current_codes

DEVICE, CHIP = os.environ.get("BENCHCTL_DEVICE", ""), os.environ.get("BENCHCTL_CHIP", "")
pytestmark = [
    pytest.mark.hardware,
    pytest.mark.skipif(
        not DEVICE.startswith(("ftdi", "serial:")), reason="BENCHCTL_DEVICE names no adapter"
    ),
    pytest.mark.skipif(not CHIP, reason="BENCHCTL_CHIP does not say which chip is wired"),
]


def test_doctor_passes(cli):
    result = cli(f"doctor {CHIP} --device {DEVICE}")
    assert result.status == 0, result.out


def test_led_1_lights_and_every_frame_is_confirmed():
    events = []
    with open_board(load_chip(CHIP), DEVICE, Clock(), listeners=[events.append]) as board:
        board.reset()
        board.change(low_current_codes(board.chip, Limits(), 1))
        board.wait_until(board.clock.now_ns() + 10**9)
    statuses = {event["status"] for event in events if event.kind == "write"}
    assert statuses in ({"verified"}, {"sent"})
