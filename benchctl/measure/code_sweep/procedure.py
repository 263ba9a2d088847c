"""Stepping through a sweep's plan."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from benchctl.base.errors import StoppedError
from benchctl.instruments.instrument import Move
from benchctl.measure.code_sweep.findings import judge
from benchctl.measure.code_sweep.metering import meter_role
from benchctl.measure.code_sweep.plan import SweepPlan, Target
from benchctl.measure.code_sweep.point import SIMULATED_METER, Point
from benchctl.measure.code_sweep.record import Results
from benchctl.measure.station import Station, walk


class Sweep:
    """`question` words what a person is asked for a point."""

    def __init__(
        self, station: Station, plan: SweepPlan, results: Results, question: Callable[[Target], str]
    ) -> None:
        self.station, self.board, self.plan, self.results = station, station.board, plan, results
        self.note = ""
        self.on_point: Callable[[Point], None] = lambda _: None
        self._role, self._question = meter_role(plan), question
        self._unread = {t.point.key for t in plan.targets if not results.has_reading(t.point)}

    def run(self) -> None:
        """Blocks. The caller turns the outputs off afterwards, however this ends."""
        self.board.reset()
        self.board.change(self.plan.base)
        with suppress(StoppedError):
            walk(self.plan.targets, self._measure, lambda t: t.point.key not in self._unread)
        self._judge()

    def _measure(self, target: Target) -> None:
        self.board.change(target.codes)
        question = self._question(target) if self.station.by_hand(self._role) else ""
        reading = self.station.read(self._role, question, nominal=target.point.nominal)
        self._record(target, reading if isinstance(reading, Move) else reading.value)
        self._unread.discard(target.point.key)

    def _record(self, target: Target, reading: int | Move) -> None:
        meter = self.station.bench.meters[self._role].name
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
