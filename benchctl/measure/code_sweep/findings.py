"""A code sweep's points as a result: with their matching, their gaps, and all that in words."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from benchctl.base.grouping import grouped
from benchctl.base.quantities import ONE, number
from benchctl.base.text import count
from benchctl.measure import derive
from benchctl.measure.code_sweep.point import Point
from benchctl.measure.limits import Limit, either_way, percent_text
from benchctl.measure.measurement import ERROR, MATCHING, NOMINAL, Measurement
from benchctl.measure.notes import edits, interruptions
from benchctl.measure.result import (
    LIMITS_METHOD,
    PRODUCT,
    SETTINGS,
    VERSION,
    Kind,
    Plot,
    Result,
    Words,
    dates,
)
from benchctl.measure.spec import on_product
from benchctl.measure.verdict import (
    WORKING_PERCENT,
    is_far,
    is_marginal,
    is_too_coarse,
    standing,
    working,
)
from benchctl.measure.wording import error_text

_RETAKE = "Resume the sweep, or correct its file, to give more digits"
KIND = Kind(2, "code sweep", "accuracy and matching", LIMITS_METHOD)


def code_result(points: Iterable[Point]) -> Result:
    """Readings are compared with each other only where their conditions are equal."""
    ordered = sorted(_without_retaken(list(dict.fromkeys(points))), key=_order)
    readings = _placed(ordered)
    alike = grouped(ordered, lambda point: (point.measurement.at, point.unit, point.meter))
    unread = sum(map(_unread, alike.values()))
    facts = dates([point.time for point in ordered])
    for point in ordered:
        facts += [(VERSION, point.version), ("Meter", point.meter), (SETTINGS, point.settings)]
    product = ordered[0].product
    measurements = [*readings, *_matchings(ordered, readings)]
    if unread:
        why = f"{count(unread, 'point')} with no reading"
        measurements.append(Measurement("", readings[0].at, why=why, title="Planned points"))
    measures = dict.fromkeys(reading.measure for reading in readings)
    return Result(
        kind=KIND,
        at=replace(readings[0].at, settings=""),
        simulated=any(point.simulated for point in ordered),
        measurements=measurements,
        wording=partial(_words, ordered, unread),
        is_whole=not unread,
        plots=[Plot(name, NOMINAL) for name in (*measures, ERROR)],
        remarks=[*hints(readings), *_file_remarks(ordered)],
        facts=[*dict.fromkeys(facts), (PRODUCT, product.name)],
    )


def hints(measurements: Iterable[Measurement]) -> list[str]:
    """What to look at, where the readings suggest it."""
    readings = [
        each for each in measurements if each.value is not None and each.nominal is not None
    ]
    found = set()
    for alike in grouped(readings, lambda each: (each.at, each.unit, each.source)).values():
        driven = [each.value or 0 for each in alike if each.nominal]
        if driven and max(driven) < 0 and any(working(each) == "reversed" for each in alike):
            found.add("Every reading is negative: swap the meter's leads.")
    for each in readings:
        if each.unit == "V" and not each.nominal and working(each) == "not working":
            found.add(
                f"{each.output} is not at 0 V when off. An unloaded output may hold charge: "
                "give it a load, and measure again."
            )
    return sorted(found)


def to_take_again(result: Result) -> set[tuple[str, str]]:
    """The output and level of each reading that was reversed, or too coarse for a limit."""
    return _outputs_and_levels(filter(_says_too_little, result.measurements))


def judged_matchings(result: Result) -> list[Measurement]:
    return [each for each in result.named(MATCHING) if standing(each) in ("pass", "fail")]


def matching_text(matching: Measurement) -> str:
    """Such as `6 LEDs at 12 mA: 0.41% (limit 3.5%): pass`."""
    text = f"{len(matching.output.split())} LEDs at {matching.level}"
    text += f": {(matching.value or 0) / ONE:.2f}%"
    if matching.limit.high is not None:
        text += f" (limit {number(matching.limit.high, ONE)}%): {standing(matching)}"
    return text


def why_no_verdict(points: Sequence[Point]) -> list[str]:
    if any(point.matching_limit is not None for point in points):
        return ["only matching has a limit here, and that needs two LEDs"]
    return sorted({point.withheld for point in points} - {""}) or ["no limit applies"]


def _says_too_little(reading: Measurement) -> bool:
    return is_too_coarse(reading) or working(reading) == "reversed"


def _matchings(points: Sequence[Point], readings: Sequence[Measurement]) -> list[Measurement]:
    """The matching of each set of LEDs, under the tightest limit that its points were held to."""
    matching_limits = {
        reading: either_way(point.matching_limit, origin=point.matching_limit_from)
        for reading, point in zip(readings, points, strict=True)
        if point.matching_limit is not None
    }

    def tightest(matched: Sequence[Measurement]) -> Limit:
        limits = [matching_limits[each] for each in matched if each in matching_limits]
        return min(limits, key=lambda limit: limit.high or 0, default=Limit())

    return [on_product(each, points[0].product) for each in derive.matchings(readings, tightest)]


def _without_retaken(points: Sequence[Point]) -> list[Point]:
    """Leave out each skipped, reversed or coarse point that another file has read properly."""
    groups = grouped(points, lambda point: (point.measurement.at, point.key)).values()
    if len(groups) == len(points):
        return list(points)
    matchings = _matchings(points, [point.measurement for point in points])
    unmatched = _outputs_and_levels(filter(is_too_coarse, matchings))

    def is_lacking(point: Point, same: list[Point]) -> bool:
        reading = point.measurement
        if point.measured is None:
            return not point.harm
        if _says_too_little(reading):
            return True
        blurs_matching = (reading.output, reading.level) in unmatched
        has_finer = any(_is_finer(other.measurement, reading) for other in same)
        return blurs_matching and has_finer and standing(reading) != "fail"

    kept = []
    for same in groups:
        kept += [point for point in same if not is_lacking(point, same)] or same
    return kept


def _is_finer(retake: Measurement, reading: Measurement) -> bool:
    """Whether `retake` can replace `reading` in a matching, which is of one meter's readings."""
    is_usable = retake.value is not None and not _says_too_little(retake)
    return is_usable and retake.source == reading.source and retake.resolution < reading.resolution


def _outputs_and_levels(measurements: Iterable[Measurement]) -> set[tuple[str, str]]:
    """Each output that these were read on, with its level. A matching has several."""
    return {(output, each.level) for each in measurements for output in each.output.split()}


def _order(point: Point) -> tuple[object, ...]:
    """The same whatever order the files came in."""
    conditions = point.supply_nv or 0, point.settings, point.meter
    return point.output, point.nominal, point.measured or 0, *conditions, point.time, point.code


def _placed(points: Sequence[Point]) -> list[Measurement]:
    """The outputs at one setting share a place, even where each has a control of its own."""
    keys = [(p.unit, p.control.rstrip("0123456789"), p.settings, p.nominal) for p in points]
    places = {key: place for place, key in enumerate(sorted(set(keys)))}
    return [p.measurement._replace(place=places[key]) for p, key in zip(points, keys, strict=True)]


def _unread(points: list[Point]) -> int:
    """Each row says what its sweep planned, so a row that is missing is found too."""
    begun = {point.output for point in points}
    wanted = {(point.output, point.code) for point in points}
    plans = {(p.output, p.planned_outputs, p.planned_codes, p.planned) for p in points}
    for output, outputs, codes, total in plans:
        same_codes = total == len(outputs) * len(codes)  # else a limit cut some output short
        names = outputs if same_codes else {output, *set(outputs) - begun}
        wanted |= {(name, code) for name in names for code in codes}
    read = {(point.output, point.code) for point in points if point.measured is not None}
    planned = max(point.planned or 0 for point in points)
    return max(len(wanted), planned) - len(read)


def _file_remarks(points: Sequence[Point]) -> list[str]:
    remarks = []
    if any(point.planned is None for point in points):
        remarks.append("The file does not say what was planned: check that no row is missing.")
    return remarks + edits(points) + interruptions(points)


def _words(points: Sequence[Point], unread: int, result: Result) -> Words:
    taken = [each for each in result.measurements if each.value is not None]
    readings = [each for each in taken if each.measure != MATCHING]
    states = [working(each) for each in readings]
    total = count(len(readings), "reading")
    findings = [point.harm for point in points if point.harm]
    if broken := states.count("not working"):
        far = f"over {WORKING_PERCENT}% from nominal, which is not a datasheet limit"
        findings.append(f"{broken} of {total} not working ({far})")
    if unread:
        findings.append(f"{count(unread, 'planned point')} with no reading")
    if low := states.count("out of reach"):
        why = "since this VIN may not reach the value"
        findings.append(f"{count(low, 'reading')} too low to judge, {why}")
    if backward := states.count("reversed"):
        findings.append(f"{count(backward, 'reading')} below zero, which blames the wiring")

    limited = [standing(each) for each in taken if each.limit.exists and not each.limit.withheld]
    passed = limited.count("pass")
    if judged := passed + limited.count("fail"):
        checks = count(judged, "limit check" if broken else "check")
        findings.append(f"{passed} of {checks} passed, in {total}")
    if failed := [each for each in taken if standing(each) == "fail"]:
        findings.append(f"failed: {_named(failed)}")
    coarse = [each for each in taken if is_too_coarse(each)]
    if coarse:
        findings.append(f"the readings are too coarse to judge {_named(coarse)}. {_RETAKE}")

    doubt = _doubt(readings)
    if doubt:
        findings.append(doubt)
    is_outside = any(standing(each) == "outside" for each in readings)
    if result.verdict == "NO VERDICT" and not (is_outside or coarse):
        if not doubt:
            findings.append(f"{total} near nominal")
        findings += why_no_verdict(points)
    if marginal := sum(map(is_marginal, readings)):
        findings.append(f"{count(marginal, 'reading')} marginal")
    if dips := derive.not_monotonic(readings):
        findings.append(f"{count(len(dips), 'step')} not monotonic")
    coverage = f"{judged} of {judged + len(coarse)} limits judged" if coarse else ""
    return Words(findings, coverage)


def _named(measurements: Iterable[Measurement]) -> str:
    names = (MATCHING if each.measure == MATCHING else each.output for each in measurements)
    return ", ".join(dict.fromkeys(names))


def _doubt(readings: Sequence[Measurement]) -> str:
    """Of those that fail no limit, and that a person would still want to hear of."""
    outside = [each for each in readings if each.limit.withheld and standing(each) == "outside"]
    far = list(filter(is_far, readings))
    if not (outside or far):
        return ""
    worst = max(outside or far, key=lambda each: abs((each.value or 0) / (each.nominal or 1) - 1))
    found = f"{worst.output} is {error_text(worst)} at {worst.level}"
    if not outside:
        return f"{count(len(far), 'reading')} far from nominal, with no limit: {found}"
    nominal = worst.nominal or 1
    limit = percent_text(round(derive.percent_of((worst.limit.high or 0) - nominal, nominal), -6))
    return f"{count(len(outside), 'reading')} outside {limit} ({found}), but {worst.limit.withheld}"
