"""Knobs, trips and dropped links at random moments, judged by the virtual supply's true state."""

import shutil
from contextlib import ExitStack
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from benchctl.board.shutdown import close_benches, release_all
from tests.helpers import FakeClock
from tests.measure.jobs import JOBS, Rig
from tests.virtual import usb

MAX_VOLTS, LOWEST_VOLTS = 4.2, 3.0
SPOILED_A, SPOILED = 0.002345, "2.345"
# benchctl itself sets none of these values.
KNOBS = [{"volts": 12}, {"volts": 4.33}, {"volts": 2}, {"volts": 3.33}, {"limit_a": 0.2}]
TROUBLES = [*KNOBS, {"on": False}, "supply", "meter"]  # the last two fall silent
ONE_LOOK = 12  # commands, within which any supply has been read in full


class Bench(RuleBasedStateMachine):
    """The board is sound. Each job finds the supply as the last one, or a person, has left it."""

    def __init__(self, cli, monkeypatch):
        super().__init__()
        self.stack = ExitStack()
        self.rig = Rig(self.stack, JOBS[0], cli, monkeypatch)
        self.rig.on_reading = self.spoil_unless_as_set
        self.hear = self.rig.supply.hear

    def teardown(self):
        release_all()
        close_benches()
        usb.ADAPTERS.clear()
        self.stack.close()

    def spoil_unless_as_set(self, _):
        output = self.rig.supply.output
        turned = any(vars(output).items() >= knob.items() for knob in KNOBS)
        self.spoiled += turned or not output.on
        if output.volts < LOWEST_VOLTS or not output.on:
            self.writes_when_starved = len(self.rig.adapter.engine.writes)
        return SPOILED_A if turned or not output.on else None

    @rule(knob=st.sampled_from(KNOBS), on=st.booleans())
    def a_person_uses_the_supply(self, knob, on):
        self.rig.turn(**knob, on=on)

    @rule(
        job=st.sampled_from(JOBS),
        trouble=st.sampled_from(TROUBLES),
        readings=st.integers(0, 6),
        commands=st.integers(0, 20),
    )
    def a_job_meets_trouble(self, job, trouble, readings, commands):
        rig, supply = self.rig, self.rig.supply
        if job == "app":  # which is given the time to open its sweep
            readings = max(readings, 1)
            rig.turn(on=False)
        shutil.rmtree("out")
        Path("out").mkdir()
        for path in Path().glob("*.csv"):
            path.unlink()
        rig.wire_for(job)
        rig.readings, self.spoiled, self.writes_when_starved = 0, 0, None
        countdown, struck = [commands], []

        def hear(line):
            if rig.readings >= readings and not struck:
                countdown[0] -= 1
                if countdown[0] < 0:
                    struck.append(len(supply.commands))
                    self.strike(trouble)
            before = supply.output.volts
            reply = self.hear(line)
            set_v.extend({supply.output.volts} - {before})
            return reply

        set_v, supply.hear = [], hear
        result = rig.run()
        supply.hear, supply.silent, rig.meter.silent = self.hear, False, False
        seen = not struck or len(supply.commands) - struck[0] > ONE_LOOK

        assert all(LOWEST_VOLTS <= volts <= MAX_VOLTS for volts in set_v)
        if seen and supply.output.on:
            assert supply.output.volts <= MAX_VOLTS, result.said
            assert supply.output.volts >= LOWEST_VOLTS or "pins are low" in result.said
        assert SPOILED not in result.kept, result.said
        assert result.status in (0, 3) and "FAIL" not in result.said, result.said
        assert not self.spoiled or result.status == 3
        assert self.writes_when_starved in (None, len(rig.adapter.engine.writes))

    def strike(self, trouble):
        if isinstance(trouble, dict):
            self.rig.turn(**trouble)
        else:
            getattr(self.rig, trouble).silent = True


def test_no_trouble_leaves_the_supply_too_high_or_is_blamed_on_the_board(cli, monkeypatch):
    monkeypatch.setattr("benchctl.instruments.link.TIMEOUT_MS", 400)
    for module in ("cli.context", "api"):
        monkeypatch.setattr(f"benchctl.{module}.Clock", FakeClock)
    run_state_machine_as_test(
        lambda: Bench(cli, monkeypatch),
        settings=settings(max_examples=3, stateful_step_count=5, phases=["generate"]),
    )
