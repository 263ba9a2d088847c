"""A code sweep's points, in a file that holds each as soon as it is read."""

import re
from dataclasses import replace
from pathlib import Path

from benchctl.base.quantities import format_quantity
from benchctl.base.text import count
from benchctl.chips.model import Chip
from benchctl.instruments.address import MANUAL
from benchctl.instruments.roles import LEDS
from benchctl.measure.code_sweep.expectation import with_origins
from benchctl.measure.code_sweep.plan import SweepPlan, meter_role
from benchctl.measure.code_sweep.point import Point
from benchctl.measure.code_sweep.table import TABLE, code_ranges, read_points, values_of
from benchctl.measure.conditions import (
    SIMULATED,
    describe,
    describe_bench,
    describe_spec,
    refuse_after_harm,
    require_same,
)
from benchctl.measure.limits import PROFILE, tightest
from benchctl.measure.notes import users_own
from benchctl.measure.request import Request
from benchctl.measure.store.guarded_file import TableFile
from benchctl.profiles.model import BoardSection


class CodeRecord(TableFile):
    def __init__(self, path: Path | None = None, overwrite: bool = False) -> None:
        super().__init__(TABLE, path, overwrite)
        self.by_key: dict[tuple[str, str, int], Point] = {}

    @property
    def points(self) -> list[Point]:
        return list(self.by_key.values())

    def resume(self, path: Path, plan: SweepPlan, meter: str, note: str) -> None:
        """Refused, naming what differs, unless the file was begun under these conditions."""
        stored = read_points(path)
        refuse_after_harm(path, next((point.harm for point in stored if point.harm), ""))
        self.go_on_from({index: values_of(point) for index, point in enumerate(stored)})
        self.require_untouched(
            "Sweep what is lacking into a new file, with --from or --at; `report` takes both."
        )
        points = {point.key: _carried_over(path, point, plan, meter, note) for point in stored}
        self.go_on_from({key: values_of(point) for key, point in points.items()})
        self.by_key = points

    def has_reading(self, point: Point) -> bool:
        """A point that was skipped or overloaded has a row, and no reading."""
        return point.key in self.by_key and self.by_key[point.key].measured is not None

    def add(self, point: Point) -> None:
        """A point that has a row already keeps its place."""
        self.put(point.key, values_of(point))
        self.by_key[point.key] = point


def _carried_over(path: Path, stored: Point, plan: SweepPlan, meter: str, note: str) -> Point:
    """The stored reading as a point of this plan."""
    points = [target.point for target in plan.targets]
    planned = next((point for point in points if point.key == stored.key), None)
    like = replace(planned or points[0], meter=meter, note=note)
    if stored.planned is None:  # from before these conditions were stored: take the user's word
        unknown = ["settings", "load_na", "planned", "planned_outputs", "planned_codes"]
        if stored.temperature_nc is None:
            unknown.append("temperature_nc")
        stored = replace(stored, **{name: getattr(like, name) for name in unknown})
    require_same(path, {"": f"chip {stored.chip}"}, {"": f"chip {like.chip}"})
    if all(point.control != stored.control for point in points):
        require_same(
            path, {"": f"a sweep of {stored.control}"}, {"": f"one of {plan.control.name}"}
        )
    require_same(path, _described(stored), _described(like))
    if planned is None:
        require_same(path, {"such point": f"{stored.output} at code {stored.code:02X}h"}, {})
    # Versions may read the datasheet differently, but a profile's tolerance must not be lost.
    require_same(path, _expectations(plan.chip, stored), _expectations(plan.chip, like))
    taken = ("measured", "uncertainty", "resolution", "time", "note", "marks", "version")
    return replace(
        like,
        **{name: getattr(stored, name) for name in taken},
        limit=tightest([stored.limit, like.limit]),
        matching_limit=tightest([stored.matching_limit, like.matching_limit]),
    )


def _described(point: Point) -> dict[str, str]:
    outputs = ", ".join(point.planned_outputs).upper()
    codes = code_ranges(point.planned_codes)
    meter = point.meter.removesuffix(f" ({SIMULATED} chip)")
    return {
        **point.described(),
        "plan": f"{count(point.planned or 0, 'planned point')} ({outputs} at {codes})",
        **describe_bench({"meter": meter}, point.simulated),
    }


def _expectations(chip: Chip, point: Point) -> dict[str, str]:
    own = _own_tolerances(chip, [point])
    described = describe("nominal", point.nominal, point.unit[-1])
    for key in ("current_tolerance", "ldo_tolerance", "matching_tolerance"):
        described |= describe(key, own.get(key), "%")
    return described | describe_spec(point.product)


def stored_request(chip: Chip, request: Request) -> Request:
    """See `Procedure.as_begun`."""
    request.check_out()
    points = read_points(request.out) if request.out else []
    if points and points[0].chip == chip.name and not request.control:
        request = replace(request, control=points[0].control)
    role = meter_role(chip, request.control) if request.control else ""
    if not any(p.chip == chip.name and p.planned and _role(p) == role for p in points):
        # Such a file says no more than a temperature in its note, or is refused on resuming.
        noted = next((p.temperature_nc for p in points if p.temperature_nc is not None), None)
        if noted is None or request.temperature:
            return request
        return replace(request, temperature=format_quantity(noted, "C"))
    first = points[0]
    board = request.board
    meter = first.meter.removesuffix(f" ({SIMULATED} chip)")
    if board is None:
        board = BoardSection(tolerances=_own_tolerances(chip, points), product=first.product)
    request = replace(request, board=board, note=request.note or users_own(p.note for p in points))
    if meter == MANUAL and not request.meter:
        request = replace(request, meter=MANUAL)
    request = request.as_begun(first, {} if request.meter else {role: meter})
    held = first.held
    if first.unit == "mA":
        held[chip.enable.name] = ",".join(re.sub(r"\D", "", led) for led in first.planned_outputs)
    codes = sorted({code for point in points for code in point.planned_codes})
    if not (request.at or request.lowest or request.highest):
        request = replace(request, at=";".join(f"code:{code}" for code in codes))
    return request.holding(chip, held)


def _own_tolerances(chip: Chip, points: list[Point]) -> dict[str, int]:
    """The profile's, as far as the stored limits show them."""
    tolerances: dict[str, int] = {}
    for point in points:
        known = with_origins(point, chip)
        kind = "current" if point.unit == "mA" else "ldo"
        for key, limit, origin in (
            (f"{kind}_tolerance", known.limit, known.limit_from),
            ("matching_tolerance", known.matching_limit, known.matching_limit_from),
        ):
            if limit is not None and origin == PROFILE:
                tolerances[key] = max(tolerances.get(key, 0), limit)
    return tolerances


def _role(point: Point) -> str:
    return LEDS if point.unit == "mA" else point.control
