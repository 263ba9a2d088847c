"""Step a current, gain or LDO through its codes, measure each, and judge the readings.

With vin as the control, hold the settings and take the supply down and up again.
example: benchctl sweep sc624 main leds=1-4 --meter manual --out board7.csv
example: benchctl sweep sc644 vin leds=1-6 main=12mA --bench sim --out vin.csv"""

import sys
from functools import partial

from benchctl.base.errors import DeviceError, InputError
from benchctl.base.text import count, fold, name_value_pairs, plain
from benchctl.bench.benchfile import find_bench
from benchctl.chips.catalog import load_chip
from benchctl.cli.driving import Driving, board_section
from benchctl.cli.options import Arguments, Parser
from benchctl.cli.vinsweep import sweep_vin
from benchctl.instruments.console import ConsolePerson
from benchctl.instruments.manual import HELP
from benchctl.measure.code_sweep.findings import judge
from benchctl.measure.code_sweep.plan import SweepPlan, Target
from benchctl.measure.code_sweep.point import Point
from benchctl.measure.code_sweep.setup import DEFAULT_SETTLE, SweepRequest, SweepSetup
from benchctl.transports.devices import chip_on, resolve_device
from benchctl.transports.simulator.transport import SIMULATOR


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_argument("control", metavar="CONTROL", help="a current, the gain, an LDO or vin")
    parser.add_settings()
    parser.add_argument("--meter", help="sim, manual or a VISA resource (default: the bench's)")
    parser.add_bench()
    parser.add_file("--out", "save the points as CSV, each as soon as it is read")
    parser.add_overwrite()
    parser.add_flag("--resume", "go on with the sweep in --out")
    parser.add_argument("--from", dest="lowest", metavar="VALUE", help="the first value")
    parser.add_argument("--to", dest="highest", metavar="VALUE", help="the last value")
    parser.add_argument("--step", metavar="VOLTS", help="the step of a sweep of vin, such as 50mV")
    parser.add_argument(
        "--at",
        metavar="VALUES",
        help="only these values, such as 1mA,12mA; judged takes those that have a limit",
    )
    parser.add_argument(
        "--settle",
        default=DEFAULT_SETTLE,
        metavar="TIME",
        help="how long to wait before each reading of a VISA meter",
    )
    parser.add_argument("--serial", help="the board's serial number")
    parser.add_argument("--vin", metavar="VOLTS", help="the supply, such as 3.7V; a bench sets it")
    parser.add_argument(
        "--temperature", metavar="CELSIUS", help="the board's temperature, such as 85C"
    )
    parser.add_argument("--load", metavar="CURRENT", help="the load on the LDO, such as 50mA")
    parser.add_argument("--note", default="", help="text to keep with every point")
    parser.add_argument("--seed", type=int, help="which simulated part to measure")
    parser.add_limits()
    parser.add_driving()


def _request(arguments: Arguments) -> SweepRequest:
    return SweepRequest(
        control=arguments.control,
        meter=arguments.meter,
        bench=find_bench(arguments.bench),
        settings=name_value_pairs(arguments.settings, "leds=1-4"),
        lowest=arguments.lowest,
        highest=arguments.highest,
        at=arguments.at,
        step=arguments.step,
        vin=arguments.vin,
        temperature=arguments.temperature,
        load=arguments.load,
        serial=arguments.serial,
        note=arguments.note,
        settle=arguments.settle,
        seed=arguments.seed,
        path=arguments.out,
    )


def _what_is_coming(setup: SweepSetup, to_come: int) -> str:
    total = len(setup.plan.targets)
    if to_come < total:
        return f"{count(to_come, 'reading')} to go, of {total}."
    if fewer := setup.shortcut():
        return f"{setup.extent()}. --at judged takes only the {fewer} with a limit."
    return f"{setup.extent()}."


def _question(plan: SweepPlan, target: Target) -> str:
    point = target.point
    place = f"[{plan.targets.index(target) + 1}/{len(plan.targets)}]"
    return f"{place} {point.output} should be {point.text(point.nominal)} {point.unit}. Reading:"


def execute(arguments: Arguments) -> int:
    chip = chip_on(load_chip(arguments.chip), resolve_device(arguments.device))
    section = board_section(arguments, chip)
    if fold(arguments.control) == "vin":
        return sweep_vin(arguments, chip, section, _request(arguments))
    if arguments.step:
        raise InputError("--step goes with a sweep of vin. For fewer codes, use --at.")
    setup = SweepSetup(chip, section, _request(arguments))
    driving = Driving(arguments, chip, section.limits)
    driving.shows_traffic = False
    plan, printer, simulated = setup.plan, driving.printer, driving.device == SIMULATOR
    results = setup.open_results(simulated, arguments.resume, arguments.overwrite)
    places = {target.point.key: place for place, target in enumerate(plan.targets, 1)}

    def start(meter: str) -> None:
        for note in (f"Meter: {meter}", *plan.notes):
            printer.text(note)
        coming = _what_is_coming(setup, setup.readings_to_come(results))
        if setup.by_hand:
            print(f"{coming}\nType each reading and press Enter. {HELP}.", file=sys.stderr)
        else:
            printer.text(coming)

    def show(point: Point) -> None:
        done = f"{places[point.key]}/{len(plan.targets)}"
        if arguments.json:
            printer.progress(f"point {done}")
        else:
            note = "" if point.measured is None else point.note  # the line says why it has none
            printer.text(f"{done:>8}  {point.line()} {note}".rstrip())

    try:
        setup.run(
            lambda begin: driving.board(begin=begin),
            simulated,
            results,
            person=ConsolePerson(),
            question=partial(_question, plan),
            on_start=start,
            on_point=show,
            on_farewell=partial(print, file=sys.stderr),
        )
    except DeviceError as error:
        kept = (
            f"\nThe points so far are in {results.path}.{results.how_to_resume()}"
            if results.path and results.points
            else ""
        )
        raise DeviceError(f"{error}{kept}") from None
    if not results.points:
        printer.text("Stopped before the first reading.")
        return 0
    if to_come := setup.readings_to_come(results):
        taken, total = len(results.points), len(plan.targets)
        stopped = f"Stopped after {taken} of {total} points."
        gaps = f"{count(to_come, 'point')} skipped or overloaded."
        printer.text((stopped if taken < total else gaps) + results.how_to_resume())
    judgement = judge(results.points)
    printer.text("\n".join([judgement.summary(), *judgement.hints()]))
    if results.path:
        printer.text(f"Saved. For plots: benchctl report {plain(str(results.path))}")
    return int(judgement.verdict == "FAIL")
