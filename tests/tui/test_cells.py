import random
import sys

import pyte
import pytest

from benchctl.tui.terminal.cells import ShownCells

PENS = [("", ""), ("\x1b[31m", "\x1b[0m"), ("\x1b[1;44m", "\x1b[0m")]


def cells_of(screen):
    return [[screen.buffer[y][x] for x in range(screen.columns)] for y in range(screen.lines)]


def test_only_the_cell_that_differs_is_sent():
    shown = ShownCells()
    shown.update([(2, 4, [("main = 10 mA", PENS[1])])])
    assert shown.update([(2, 4, [("main = 11 mA", PENS[1])])]) == "\x1b[31m\x1b[5;11H1\x1b[0m"
    assert shown.update([(2, 4, [("main = 11 mA", PENS[1])])]) == ""


def test_each_pen_is_taken_up_once():
    rows = [(0, y, [("ab", PENS[1]), ("cd", PENS[2])]) for y in range(9)]
    assert ShownCells().update(rows).count("\x1b[31m") == 1


def test_random_updates_leave_the_screen_that_sending_everything_would():
    chance, shown = random.Random(1), ShownCells()
    ours, whole = pyte.Screen(40, 2), pyte.Screen(40, 2)
    for _ in range(300):
        x, y = chance.choice([0, 18]), chance.randrange(2)
        words = chance.choices(["aaaaaa", "aaaaab", "─┐└aaa", "a漢字a"], [9, 3, 3, 1], k=3)
        runs = [(word, chance.choices(PENS, [6, 1, 1])[0]) for word in words]
        pyte.Stream(ours).feed(shown.update([(x, y, runs)]))
        text = "".join(begin + word + end for word, (begin, end) in runs)
        pyte.Stream(whole).feed(f"\x1b[{y + 1};{x + 1}H{text}")
        assert cells_of(ours) == cells_of(whole)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pty")
def test_the_app_redraws_cells_and_ends_on_the_screen_that_a_full_repaint_gives():
    from tests.virtual.terminal import LEFT, RIGHT, Terminal

    def step(key, value):
        terminal.send(key)
        terminal.until(lambda: terminal.text.count(f"main = {value}") == 2)  # preview and log

    with Terminal("-m", "benchctl", "--profile", "sc644-phone") as terminal:
        terminal.until(lambda: terminal.text.count("leds = 1-6") == 2)
        step(RIGHT, "11 mA")
        step(RIGHT, "12 mA")
        before = len(terminal.output)
        step(RIGHT, "13 mA")
        assert b"SemPulse" not in terminal.output[before:]  # the title's line changed, but not this
        terminal.send(LEFT * 5)
        terminal.until(lambda: terminal.text.count("main = 8 mA") == 2)
        while terminal.read(0.5):
            pass
        by_cells = terminal.text
        terminal.screen.reset()
        terminal.send(b"?")
        terminal.until("The first day")
        terminal.send(b"q")
        terminal.until(lambda: terminal.text == by_cells)
