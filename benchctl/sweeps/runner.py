"""Stepping through a sweep's plan."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from benchctl.board.board import OpenBoard
from benchctl.instruments.instrument import Move
from benchctl.sweeps.judge import judge
from benchctl.sweeps.metering import SweepMeter
from benchctl.sweeps.plan import SweepPlan, Target
from benchctl.sweeps.points import SIMULATED_METER, Point
from benchctl.sweeps.results import Results


class Sweep:
    def __init__(
        self, board: OpenBoard, plan: SweepPlan, meter: SweepMeter, results: Results
    ) -> None:
        self.board, self.plan, self.meter, self.results = board.task(), plan, meter, results
        self.note = ""
        self.on_point: Callable[[Point], None] = lambda _: None

    def run(self) -> None:
        """Blocks. The caller turns the outputs off afterwards, however this ends."""
        self.board.reset()
        self.board.change(self.plan.base)
        targets = self.plan.targets
        unread = {i for i, t in enumerate(targets) if not self.results.has_reading(t.point)}
        index = min(unread, default=len(targets))
        while index < len(targets):
            reading = self._measure(targets[index])
            if reading is Move.STOP:
                break
            if reading is Move.BACK:
                index = max(index - 1, 0)
                continue
            self._record(targets[index], reading)
            unread.discard(index)
            index = min((i for i in unread if i > index), default=len(targets))
        self._judge()

    def _measure(self, target: Target) -> int | Move:
        board = self.board
        board.change(target.codes)
        reading = self.meter.read(board, target)
        # A reading counts only if the output was still on: not turned off, nor unplugged.
        if reading is not Move.STOP:
            board.check()
        return reading

    def _record(self, target: Target, reading: int | Move) -> None:
        meter = self.meter.name
        if self.board.simulated and SIMULATED_METER not in meter:
            meter += f" ({SIMULATED_METER} chip)"
        point = replace(
            target.point,
            measured=None if isinstance(reading, Move) else reading,
            time=datetime.now().astimezone().isoformat(timespec="seconds"),
            meter=meter,
        )
        notes = [self.note, reading.value if isinstance(reading, Move) else ""]
        others = [p for p in self.results.points if p.output == point.output and p.key != point.key]
        if point in judge([*others, point]).not_monotonic:
            notes.append("not monotonic")
        point = replace(point, note="; ".join(filter(None, notes)))
        self.results.put(point)
        self.board.note("point", **point.as_fields())
        self.on_point(point)

    def _judge(self) -> None:
        judgement = judge(self.results.points)
        for point in judgement.not_monotonic:
            message = (
                f"{point.output} is not monotonic: code {point.code:02X}h reads below the step "
                "before it"
            )
            self.board.note("warning", message=message)
        for matching in judgement.matchings:
            if matching.verdict:
                first = matching.points[0]
                self.board.note(
                    "matching",
                    outputs=matching.outputs,
                    nominal=first.as_fields()["nominal"],
                    unit=first.unit,
                    percent=round(matching.percent, 3),
                    verdict=matching.verdict,
                    message=matching.line().removeprefix("matching of "),
                )
