import json

import pytest

from benchctl.base.errors import InterruptError
from benchctl.chips.catalog import load_chip
from benchctl.measure.check.guided import BringUp, Turn
from benchctl.measure.check.outputs import Sight, judge_ldo
from benchctl.profiles.model import BoardSection


class Script:
    """A guide that gives these answers, then stops."""

    def __init__(self, *answers):
        self.answers = list(answers)

    def progress(self):
        pass

    def look(self, *_):
        if not self.answers:
            raise InterruptError("stopped")
        return self.answers.pop(0)

    choose_voltage = read_voltage = after_failure = look


@pytest.mark.parametrize("name", ["sc620", "sc624", "sc644", "sc653", "sc662"])
def test_each_output_is_on_alone_while_it_is_asked_about(wired, name):
    board, adapter = wired(name)

    class Watcher(Script):
        def look(self, led, setting):
            leds_na = adapter.engine.state.leds_na()
            assert 0 < leds_na[led - 1] == sum(leds_na) <= 2e6
            return Sight.LIT

        def choose_voltage(self, ldo):
            assert adapter.engine.is_off
            return ldo.choices[1]

        def read_voltage(self, ldo, nominal_nv):
            return adapter.engine.state.ldo_nv(ldo)

    run = BringUp(board, BoardSection(), "7", 2**board.chip.led_count - 1)
    run.run(board.task(), Watcher())
    assert {check.verdict for check in run.record.checks} == {"pass"}
    assert run.record.word == "pass" and adapter.engine.is_off


def test_a_stopped_record_never_passes_and_the_run_goes_on_from_there(wired):
    board, _ = wired("sc624")
    run = BringUp(board, BoardSection(), "7", 0b11)
    with pytest.raises(InterruptError):
        run.run(board.task(), Script(Sight.LIT))
    record = json.loads(run.record.text())
    assert (record["verdict"], record["complete"]) == ("fail", False)
    assert [check["seen"] for check in record["checks"][:2]] == [
        "Yes, only this one",
        "not reached",
    ]
    run.run(board.task(), Script(Sight.LIT, Turn.ON, Turn.ON))
    assert run.record.word == "pass"
    run.go(Turn.BACK)
    assert run.record.word == "fail"


def test_skipping_a_failed_ldo_leaves_it_failed(wired):
    board, _ = wired("sc624")
    run = BringUp(board, BoardSection(), "7", 0b1)
    code = board.chip.controls["ldo1"].choices[1]
    run.run(board.task(), Script(Sight.LIT, code, 0, Turn.RETRY, Turn.ON, Turn.ON, Turn.ON))
    assert run.record.summary() == "FAIL at LDO1"


@pytest.mark.parametrize(
    ("measured_mv", "own_percent", "hint"),
    [
        (2702, None, None),  # the SC624's LDOs are within 3.5 %
        (2898, None, None),
        (2701, None, "too heavy a load"),
        (2899, 10, "bridge"),
        (2850, 1, "bridge"),
        (0, None, "short to ground"),
        (-2800, None, "leads"),
    ],
)
def test_a_voltage_is_held_to_the_tighter_of_datasheet_and_board(measured_mv, own_percent, hint):
    chip = load_chip("sc624")
    section = BoardSection(tolerances={"ldo_tolerance": own_percent * 10**9} if own_percent else {})
    check = judge_ldo(chip, section, chip.controls["ldo1"], 2800 * 10**6, measured_mv * 10**6)
    assert check.verdict == ("fail" if hint else "pass")
    assert hint in check.hint if hint else check.hint is None
