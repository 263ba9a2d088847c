import pytest

from benchctl.bench.benchfile import find_bench
from benchctl.bench.connection import open_bench
from benchctl.board.connection import open_board
from benchctl.chips.catalog import load_chip
from benchctl.profiles.model import BoardSection
from tests.helpers import Answers, write_file


@pytest.fixture
def powered(clock):
    """A reset simulated chip on a bench, and that bench. `text` is a bench file's."""

    def connect(name, text=None, person=None, **section):
        chip, file = load_chip(name), find_bench(write_file("b.yaml", text) if text else "sim")
        bench = open_bench(file, chip, BoardSection(**section), True, person or Answers())
        board = open_board(chip, "sim", clock, begin=bench.power_up)
        board.reset()
        return board, bench

    return connect
