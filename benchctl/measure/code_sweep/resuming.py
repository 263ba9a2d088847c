"""Whether the points in a file belong to the sweep that is about to go on."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.quantities import format_quantity
from benchctl.base.text import count
from benchctl.measure.code_sweep.columns import code_ranges
from benchctl.measure.code_sweep.plan import SweepPlan
from benchctl.measure.code_sweep.point import SIMULATED_METER, Point
from benchctl.measure.limits import by_datasheet, tightest

Condition = tuple[str, str]  # as it was, and as it is now


def carried_over(path: Path, stored: Point, plan: SweepPlan, simulated: bool) -> Point:
    """The stored reading as a point of this plan. Refused if a condition differs."""
    points = [target.point for target in plan.targets]
    planned = next((point for point in points if point.key == stored.key), None)
    like = planned or points[0]
    if stored.planned is None:  # from before these conditions were stored: take the user's word
        stored = replace(
            stored,
            settings=like.settings,
            temperature_nc=like.temperature_nc,
            load_na=like.load_na,
            planned=like.planned,
            planned_outputs=like.planned_outputs,
            planned_codes=like.planned_codes,
        )
    refuse_any(path, [(f"chip {stored.chip}", f"chip {like.chip}")])
    if all(point.control != stored.control for point in points):
        refuse_any(path, [(f"a sweep of {stored.control}", f"one of {plan.control.name}")])
    refuse_any(path, [*_conditions(stored, like), (_device(stored.simulated), _device(simulated))])
    if planned is None:
        refuse_any(path, [(f"{stored.output} at code {stored.code:02X}h", "no such point")])
    refuse_any(path, list(_expectations(stored, like)))
    return replace(
        like,
        measured=stored.measured,
        time=stored.time,
        meter=stored.meter,
        note=stored.note,
        version=stored.version,
        limit=tightest([stored.limit, like.limit]),
        matching_limit=tightest([stored.matching_limit, like.matching_limit]),
    )


def meter_conditions(stored: Point, meter: str, note: str) -> list[Condition]:
    """The note counts where it is all that states the temperature."""
    noted_nc = replace(stored, note=note).conditions.temperature_nc
    was = stored.meter.removesuffix(f" ({SIMULATED_METER} chip)")
    return [
        (f"meter {was}", f"meter {' '.join(meter.split())}"),
        _stated("noted temperature", stored.conditions.temperature_nc, noted_nc, "C"),
    ]


def refuse_any(path: Path, conditions: list[Condition]) -> None:
    if differing := [f"{was} against {now} now" for was, now in conditions if was != now]:
        raise InputError(
            f"{path} is from another sweep: {'; '.join(differing)}. "
            "Give what it was begun with, or sweep into a new file."
        )


def _conditions(stored: Point, planned: Point) -> Iterator[Condition]:
    yield f"serial {stored.serial or 'not stated'}", f"serial {planned.serial or 'not stated'}"
    was, now = _settings(stored), _settings(planned)
    for name in was | now:
        yield was.get(name, f"no {name}"), now.get(name, f"no {name}")
    yield _stated("VIN", stored.supply_nv, planned.supply_nv, "V")
    yield _stated("temperature", stored.temperature_nc, planned.temperature_nc, "C")
    yield _stated("load", stored.load_na, planned.load_na, "A")
    yield _plan(stored), _plan(planned)


def _expectations(stored: Point, planned: Point) -> Iterator[Condition]:
    yield _stated("nominal", stored.nominal, planned.nominal, planned.unit[-1])
    usual = by_datasheet(replace(stored, temperature_nc=None, load_na=None))
    for name, was, now, datasheet in (
        ("limit", stored.limit, planned.limit, usual.limit),
        ("matching limit", stored.matching_limit, planned.matching_limit, usual.matching_limit),
    ):
        # Versions may read the datasheet differently, but a profile's tolerance must not be lost.
        own = was is not None and all(other is None or was < other for other in (now, datasheet))
        if own or stored.version == planned.version:
            yield _stated(name, was, now, "%")


def _settings(point: Point) -> dict[str, str]:
    return {each.split("=")[0]: each for each in point.settings.split("; ") if each}


def _stated(name: str, was: int | None, now: int | None, unit: str) -> Condition:
    def text(value: int | None) -> str:
        return f"{name} {'not stated' if value is None else format_quantity(value, unit)}"

    return text(was), text(now)


def _plan(point: Point) -> str:
    outputs, codes = ", ".join(point.planned_outputs).upper(), code_ranges(point.planned_codes)
    return f"{count(point.planned or 0, 'planned point')} ({outputs} at {codes})"


def _device(simulated: bool) -> str:
    return "a simulated chip" if simulated else "a real board"
