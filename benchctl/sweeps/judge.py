"""Verdicts, given only at the conditions where a limit holds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from benchctl.base.quantities import ONE, number
from benchctl.base.text import count
from benchctl.chips.catalog import load_chip, shipped_names
from benchctl.chips.ratings import Accuracy
from benchctl.chips.state import ChipState
from benchctl.profiles.model import BoardSection
from benchctl.sweeps.points import Point


def tolerances(
    state: ChipState, led: int | None, nominal: int, section: BoardSection
) -> tuple[int | None, int | None]:
    """The accuracy and matching limits here: the tighter of the datasheet's and the board's."""
    if not nominal:
        return None, None
    kind = "current" if led else "ldo"
    errors = [section.tolerances.get(f"{kind}_tolerance")]
    matchings = [section.tolerances.get("matching_tolerance") if led else None]
    accuracy = state.chip.accuracy.get(kind)
    if accuracy and _holds(accuracy, state, led, nominal, section.vin_nv):
        errors.append(accuracy.error)
        matchings.append(accuracy.matching)
    return _tightest(errors), _tightest(matchings)


def datasheet_limits(point: Point) -> tuple[int | None, int | None]:
    """For a point from a file that has lost its limit columns."""
    if point.chip not in shipped_names():
        return None, None
    chip = load_chip(point.chip)
    state, control = ChipState.after_reset(chip), chip.controls.get(point.control)
    for gain in chip.of_kind("gain"):
        step_na = point.nominal // max(point.code, 1)
        code = (
            point.code
            if control is gain
            else next((c for c in gain.choices if gain.values[c] == step_na), 0)
        )
        state = state.with_codes({gain.name: code % gain.code_count})
    return tolerances(
        state,
        1 if point.unit == "mA" else None,
        point.nominal,
        BoardSection(vin_nv=point.supply_nv),
    )


def _tightest(limits: list[int | None]) -> int | None:
    return min((limit for limit in limits if limit is not None), default=None)


def _holds(
    accuracy: Accuracy, state: ChipState, led: int | None, nominal: int, vin_nv: int | None
) -> bool:
    """A supply that is not stated is taken to be the datasheet's."""
    bank, supply = state.bank_of(led) if led else None, state.chip.supply
    if (
        accuracy.at not in (None, nominal)
        or bank
        and accuracy.gain_na not in (None, state.step_na(bank))
    ):
        return False
    if vin_nv is None:
        return True
    if not led and supply and nominal + supply.dropout_nv > vin_nv:
        return False
    return accuracy.vin_nv is None or accuracy.vin_nv[0] <= vin_nv <= accuracy.vin_nv[1]


@dataclass(frozen=True)
class Matching:
    points: tuple[Point, ...]  # one an LED, at one nominal current

    @property
    def _ends(self) -> tuple[int, int]:
        readings = [abs(point.measured or 0) for point in self.points]
        return min(readings), max(readings)

    @property
    def percent(self) -> float:
        low, high = self._ends
        return 100 * (high - low) / (high + low) if high else 0

    @property
    def limit(self) -> int | None:
        return self.points[0].matching_limit

    @property
    def verdict(self) -> str | None:
        low, high = self._ends
        if self.limit is None or not high:
            return None
        return "pass" if (high - low) * 100 * ONE <= self.limit * (high + low) else "fail"

    def line(self) -> str:
        first = self.points[0]
        at = f"matching of {len(self.points)} LEDs at {first.text(first.nominal)} {first.unit}"
        limit = (
            f" (limit {number(self.limit, ONE)}%): {self.verdict}"
            if self.limit and self.verdict
            else ""
        )
        return f"{at}: {self.percent:.2f}%{limit}"


def matchings(points: Sequence[Point]) -> list[Matching]:
    """(max - min) / (max + min), wherever two or more LEDs were read at one current."""
    groups: dict[int, dict[str, Point]] = defaultdict(dict)
    for point in points:
        if point.unit == "mA" and point.nominal and point.measured is not None:
            groups[point.nominal][point.output] = point
    return [Matching(tuple(at.values())) for _, at in sorted(groups.items()) if len(at) > 1]


def not_monotonic(points: Sequence[Point]) -> list[Point]:
    """The points that read lower than the step below them."""
    latest: dict[tuple[str, str], int] = {}
    flagged = []
    for point in sorted(points, key=lambda point: point.nominal):
        if point.measured is not None:
            if point.measured < latest.get(point.key[:2], point.measured):
                flagged.append(point)
            latest[point.key[:2]] = point.measured
    return flagged


def verdicts(points: Sequence[Point]) -> list[str]:
    judged: list[Point | Matching] = [*points, *matchings(points)]
    return [each.verdict for each in judged if each.verdict]


def summary(points: Sequence[Point], whole: bool = True) -> str:
    """`whole` is false for a sweep that was stopped."""
    unread = sum(bool(p.measured is None and (p.limit or p.matching_limit)) for p in points)
    given = verdicts(points)
    read = sum(point.measured is not None for point in points)
    text = f"NO VERDICT: no limit applies to the {count(read, 'reading')}"
    if given:
        word = "FAIL" if "fail" in given else "PASS" if whole and not unread else "INCOMPLETE"
        text = (
            f"{word}: {given.count('pass')} of {count(len(given), 'check')} passed, in "
            f"{count(read, 'reading')}"
        )
    if unread:
        text += f"; {count(unread, 'point')} with a limit had no reading"
    if flagged := not_monotonic(points):
        text += f"; {count(len(flagged), 'step')} not monotonic"
    return f"{text} (simulated)" if any(point.simulated for point in points) else text
