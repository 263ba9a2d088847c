"""From the texts that a user gave to a finished sweep. The command and the app only present it."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, replace
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.quantities import ONE, parse_quantity
from benchctl.base.text import count, fold, plain, quote
from benchctl.board.board import OpenBoard
from benchctl.chips.model import Chip
from benchctl.profiles.model import BoardSection
from benchctl.sweeps.meters.choosing import open_meter
from benchctl.sweeps.options import OptionError, in_option
from benchctl.sweeps.plan import SweepPlan, Target, check_vin, plan_sweep
from benchctl.sweeps.points import Point
from benchctl.sweeps.results import Results
from benchctl.sweeps.runner import Sweep

DEFAULT_SETTLE = "100 ms"
MANY_TYPED_READINGS = 20
ABSOLUTE_ZERO_NC = -273 * ONE


@dataclass(frozen=True, kw_only=True)
class SweepRequest:
    """As typed. A condition or serial that is empty is taken from the board's section."""

    control: str
    meter: str
    settings: Sequence[tuple[str, str]] = ()
    lowest: str | None = None
    highest: str | None = None
    at: str | None = None
    vin: str | None = None
    temperature: str | None = None
    load: str | None = None
    serial: str | None = None
    note: str = ""
    settle: str = DEFAULT_SETTLE
    seed: int = 1
    path: Path | None = None


class SweepSetup:
    """Making one checks the request, and touches no board, meter or file."""

    def __init__(self, chip: Chip, section: BoardSection, request: SweepRequest) -> None:
        self.request = request
        self._section = _with_conditions(chip, section, request)
        self._settle_ns = _quantity("settle", request.settle, "s") or 0
        self.plan = self._plan(chip, request)

    def _plan(self, chip: Chip, asked: SweepRequest) -> SweepPlan:
        points = asked.lowest, asked.highest, asked.at
        return plan_sweep(chip, asked.control, asked.settings, self._section, *points)

    @property
    def by_hand(self) -> bool:
        return fold(self.request.meter) == "manual"

    def readings_to_come(self, results: Results) -> int:
        return sum(target.point.key not in results.by_key for target in self.plan.targets)

    def shortcut(self) -> int | None:
        """For a long sweep by hand: how few readings the judged points alone would be."""
        total = len(self.plan.targets)
        if not self.by_hand or total <= MANY_TYPED_READINGS:
            return None
        try:
            judged = len(self._plan(self.plan.chip, replace(self.request, at="judged")).targets)
        except InputError:  # no point has a limit
            return None
        return judged if judged < total else None

    def open_results(
        self, simulated: bool, resume: bool = False, overwrite: bool = False
    ) -> Results:
        path = self.request.path
        if resume:
            if overwrite or not path:
                raise InputError("--resume goes with --out FILE, and not with --overwrite.")
            if not path.is_file():
                raise InputError(f"there is no {path} to resume. Check it, or leave --resume out.")
            return Results.resumed(path, self.plan, simulated)
        if path and path.is_file() and not overwrite:
            raise InputError(f"{path} exists. Give --resume, --overwrite or another name.")
        return Results(path, overwrite)

    def run(
        self,
        opening: AbstractContextManager[OpenBoard],
        simulated: bool,
        results: Results,
        *,
        ask: Callable[[Target, str], str | None],
        on_start: Callable[[str], None],
        on_point: Callable[[Point], None],
    ) -> None:
        """Blocks. `opening` is entered once the meter answers, and must turn off on leaving.

        `ask` gets a typed reading, and `on_start` is told the meter's name.
        """
        request = self.request
        meter = open_meter(request.meter, self.plan, simulated, ask, request.seed)
        with closing(meter):
            results.check_meter(meter.name, plain(request.note))
            with opening as board:
                on_start(meter.name)
                sweep = Sweep(board, self.plan, meter, results)
                sweep.settle_ns, sweep.note = self._settle_ns, plain(request.note)
                sweep.on_point = on_point
                results.on_warning = lambda text: board.note("warning", message=text)
                try:
                    sweep.run()
                finally:
                    results.save()

    def extent(self) -> str:
        """Such as `18 readings: 3 points on each of 6 LEDs`."""
        total, outputs = len(self.plan.targets), {t.point.output for t in self.plan.targets}
        text = count(total, "reading")
        if len(outputs) > 1 and not total % len(outputs):
            text += f": {count(total // len(outputs), 'point')} on each of {len(outputs)} LEDs"
        return text


def _quantity(option: str, text: str | None, unit: str, default: int | None = None) -> int | None:
    with in_option(option):
        return parse_quantity(text, unit) if text else default


def _with_conditions(chip: Chip, section: BoardSection, request: SweepRequest) -> BoardSection:
    vin_nv = _quantity("vin", request.vin, "V")
    with in_option("vin"):
        check_vin(chip, vin_nv)
    temperature_nc = _quantity("temperature", request.temperature, "C", section.temperature_nc)
    if request.temperature and (temperature_nc or 0) < ABSOLUTE_ZERO_NC:
        problem = f"{quote(request.temperature)} is below absolute zero. Check the value."
        raise OptionError("temperature", problem)
    return replace(
        section,
        vin_nv=section.vin_nv if vin_nv is None else vin_nv,
        temperature_nc=temperature_nc,
        load_na=_quantity("load", request.load, "A", section.load_na),
        serial=" ".join(plain(request.serial or section.serial).split()),
    )
