"""A test fixture that takes board after board, and notes every unsafe moment.

    python -m tests.virtual.fixture CHIP FOLDER

runs the real app beside one, and tells it of no bench. Whenever the supply comes on,
FOLDER/board.json gives the figures of the board that is in. FOLDER/fixture.json has the
instruments' addresses, whether the supply is on, and those moments.
"""

import json
import sys
from pathlib import Path

from benchctl.base.files import replace_text
from benchctl.chips.catalog import load_chip
from benchctl.cli.main import run
from tests.virtual import usb
from tests.virtual.evalboard import EvalBoard
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.supplies import RigolDp832


def host_of(instrument):
    return ":".join(instrument.resource.split("::")[1:3])


class Fixture:
    """`next_board` gives an EvalBoard's figures."""

    def __init__(self, engine, next_board):
        self.board, self.faults, self.switched = EvalBoard(engine), [], [False]
        self.supply = RigolDp832(lambda volts: self.board.input_a(volts))
        self.on_switching = lambda: None
        self._engine, self._next_board = engine, next_board
        self.supply.on_change, engine.on_change = self._follow_supply, self._follow_pins

    def _follow_supply(self, on, _):
        if on == self.switched[-1]:
            return
        self.switched.append(on)
        if self._engine.drives_high or not self._engine.is_off:
            self.faults.append(f"the supply went {'on' if on else 'off'} with a pin high")
        if on:
            self.board = EvalBoard(self._engine, **self._next_board())
        self.on_switching()

    def _follow_pins(self):
        if self._engine.drives_high and not self.supply.output.on:
            self.faults.append("a pin is high with no supply")
            self.on_switching()


if __name__ == "__main__":
    usb.install()
    chip, folder = load_chip(sys.argv.pop(1)), Path(sys.argv.pop(1))
    fixture = Fixture(
        usb.Adapter(chip).engine, lambda: json.loads((folder / "board.json").read_text())
    )
    meter = Keysight34461A(lambda: fixture.board.ldo_v("ldo1"))

    def tell():
        state = {"on": fixture.switched[-1], "faults": fixture.faults}
        hosts = {"supply": host_of(fixture.supply), "ldo1": host_of(meter)}
        replace_text(folder / "fixture.json", json.dumps(state | hosts))

    fixture.on_switching = tell
    tell()
    run()
