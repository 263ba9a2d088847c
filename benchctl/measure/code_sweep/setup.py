"""From the texts that a user gave to a finished sweep. The command and the app only present it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from benchctl.base.errors import InputError
from benchctl.base.quantities import ONE, format_quantity, parse_quantity
from benchctl.base.text import count, plain, quote
from benchctl.bench.bench import OpenBench
from benchctl.bench.benchfile import BenchFile
from benchctl.bench.connecting import leaving, open_bench, open_meter
from benchctl.board.board import OpenBoard
from benchctl.chips.model import Chip
from benchctl.chips.power import TYPICAL_VIN_NV
from benchctl.instruments.address import MANUAL, SIMULATED
from benchctl.instruments.instrument import Person
from benchctl.measure.code_sweep.metering import largest_reading, meter_role, with_meter
from benchctl.measure.code_sweep.plan import SweepPlan, Target, check_vin, plan_sweep
from benchctl.measure.code_sweep.point import Point
from benchctl.measure.code_sweep.procedure import Sweep
from benchctl.measure.code_sweep.record import Results
from benchctl.measure.request import OptionError, in_option
from benchctl.measure.station import Station
from benchctl.profiles.model import BoardSection

DEFAULT_SETTLE = "100 ms"
MANY_TYPED_READINGS = 20
ABSOLUTE_ZERO_NC = -273 * ONE

Begin = Callable[[OpenBoard], None]
# Opens the board, calls `Begin` before it sends anything, and turns off on leaving.
Opening = Callable[[Begin], AbstractContextManager[OpenBoard]]


@dataclass(frozen=True, kw_only=True)
class SweepRequest:
    """As typed. A condition or serial that is empty is taken from the board's section."""

    control: str
    meter: str | None = None  # in place of the bench's
    bench: BenchFile | None = None
    settings: Sequence[tuple[str, str]] = ()
    lowest: str | None = None
    highest: str | None = None
    at: str | None = None
    step: str | None = None  # of VIN
    vin: str | None = None
    temperature: str | None = None
    load: str | None = None
    serial: str | None = None
    note: str = ""
    settle: str = DEFAULT_SETTLE
    seed: int | None = None
    path: Path | None = None


class SweepSetup:
    """Making one checks the request, and touches no board, meter or file.

    A `bench` that is open and powered is used in place of the request's, and left as it was.
    """

    def __init__(
        self,
        chip: Chip,
        section: BoardSection,
        request: SweepRequest,
        bench: OpenBench | None = None,
    ) -> None:
        self.request, self._open_bench = request, bench
        file = bench.file if bench else request.bench or BenchFile()
        self._section = with_conditions(chip, section, request)
        if file.supply:
            vin_nv = self._section.vin_nv or (bench.vin_nv if bench else TYPICAL_VIN_NV)
            with in_option("vin"):
                file.check_vin(chip, vin_nv)
            self._section = replace(self._section, vin_nv=vin_nv)
        settle_ns = option_quantity("settle", request.settle, "s") or 0
        self.plan = self._plan(chip, request)
        self._role = meter_role(self.plan)
        if request.seed is not None:
            file = replace(file, faults=file.faults._replace(seed=request.seed))
        self._file = with_meter(file, self._role, request.meter)
        self._address = self._file.meters[self._role]
        if bench and not bench.simulated and self._address.resource == SIMULATED:
            raise OptionError("meter", "a sim meter cannot stand in on a real bench. Use manual.")
        # A person is slower than any output, and a simulated output takes no time.
        self._settle_ns = 0 if self._address.resource in (MANUAL, SIMULATED) else settle_ns

    def _plan(self, chip: Chip, asked: SweepRequest) -> SweepPlan:
        points = asked.lowest, asked.highest, asked.at
        return plan_sweep(chip, asked.control, asked.settings, self._section, *points)

    @property
    def by_hand(self) -> bool:
        return self._address.resource == MANUAL

    def readings_to_come(self, results: Results) -> int:
        return sum(not results.has_reading(target.point) for target in self.plan.targets)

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
        check_out(path, resume, overwrite)
        if path and resume:
            return Results.resumed(path, self.plan, simulated)
        return Results(path, overwrite)

    def run(
        self,
        opening: Opening,
        simulated: bool,
        results: Results,
        *,
        person: Person,
        question: Callable[[Target], str],
        on_start: Callable[[str], None],
        on_point: Callable[[Point], None],
        on_farewell: Callable[[str], None],
    ) -> None:
        """Blocks. The board is opened once the instruments answer.

        `on_start` is told the meter's name, and `on_farewell` how a supply is left.
        """
        note = plain(self.request.note)
        if self._open_bench:
            entered = self._borrowed(self._open_bench)
        else:
            own = open_bench(self._file, self.plan.chip, self._section, simulated, person)
            entered = leaving(own, on_farewell)
        with entered as bench:
            meter = bench.meters[self._role].name
            results.check_meter(meter, note)
            self._require_exact_vin(bench)
            with (
                opening(lambda board: self._power(bench, board)) as board,
                Station(board.task(), bench, person, self._settle_ns).in_use() as station,
            ):
                on_start(meter)
                sweep = Sweep(station, self.plan, results, question)
                sweep.note, sweep.on_point = note, on_point
                results.on_warning = lambda text: board.note("warning", message=text)
                try:
                    sweep.run()
                finally:
                    results.save()

    @contextmanager
    def _borrowed(self, bench: OpenBench) -> Iterator[OpenBench]:
        meters, vin_nv = bench.meters, bench.vin_nv
        with ExitStack() as stack:
            if self._address != bench.file.meters.get(self._role):
                meter = open_meter(self._role, self._address, bench.dialogue, bench.simulated_board)
                bench.meters = {**meters, self._role: stack.enter_context(closing(meter))}
            try:
                yield bench
            finally:
                bench.meters = meters
                if bench.vin_nv != vin_nv and not bench.board.held_low:
                    bench.set_vin(vin_nv)

    def _require_exact_vin(self, bench: OpenBench) -> None:
        """Each point stores the VIN, so it must be the very one that is set."""
        vin_nv = self._section.vin_nv
        if bench.supply and vin_nv and (nearest_nv := bench.on_grid(vin_nv)) != vin_nv:
            asked, nearest = format_quantity(vin_nv, "V"), format_quantity(nearest_nv, "V")
            raise OptionError("vin", f"the supply cannot be set to {asked}. Give {nearest}.")

    def _power(self, bench: OpenBench, board: OpenBoard) -> None:
        most, vin_nv = largest_reading(self.plan), self._section.vin_nv
        if bench is not self._open_bench:
            bench.power_up(board, {self._role: most})
            return
        bench.prepare(self._role, most)
        if bench.supply and vin_nv and vin_nv != bench.vin_nv:
            bench.set_vin(vin_nv)

    def extent(self) -> str:
        """Such as `18 readings: 3 points on each of 6 LEDs`."""
        total, outputs = len(self.plan.targets), {t.point.output for t in self.plan.targets}
        text = count(total, "reading")
        if len(outputs) > 1 and not total % len(outputs):
            text += f": {count(total // len(outputs), 'point')} on each of {len(outputs)} LEDs"
        return text


def check_out(path: Path | None, resume: bool, overwrite: bool) -> None:
    if resume:
        if overwrite or not path:
            raise InputError("--resume goes with --out FILE, and not with --overwrite.")
        if not path.is_file():
            raise InputError(f"there is no {path} to resume. Check it, or leave --resume out.")
    elif path and path.is_file() and not overwrite:
        raise InputError(f"{path} exists. Give --resume, --overwrite or another name.")


def option_quantity(
    option: str, text: str | None, unit: str, default: int | None = None
) -> int | None:
    with in_option(option):
        return parse_quantity(text, unit) if text else default


def with_conditions(chip: Chip, section: BoardSection, request: SweepRequest) -> BoardSection:
    vin_nv = option_quantity("vin", request.vin, "V")
    with in_option("vin"):
        check_vin(chip, vin_nv)
    temperature_nc = option_quantity(
        "temperature", request.temperature, "C", section.temperature_nc
    )
    if request.temperature and (temperature_nc or 0) < ABSOLUTE_ZERO_NC:
        problem = f"{quote(request.temperature)} is below absolute zero. Check the value."
        raise OptionError("temperature", problem)
    return replace(
        section,
        vin_nv=section.vin_nv if vin_nv is None else vin_nv,
        temperature_nc=temperature_nc,
        load_na=option_quantity("load", request.load, "A", section.load_na),
        serial=" ".join(plain(request.serial or section.serial).split()),
    )
