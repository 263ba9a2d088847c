"""Step a current, gain or LDO through its codes, measure each, and judge the readings.

example: benchctl sweep sc624 main leds=1-4 --meter manual --out board7.csv"""

import sys
from contextlib import closing
from dataclasses import replace

from benchctl.base.errors import DeviceError, InputError
from benchctl.base.quantities import parse_quantity
from benchctl.base.text import decode, name_value_pairs, plain
from benchctl.chips.catalog import load_chip
from benchctl.cli.options import Arguments, Parser
from benchctl.cli.session import Session, board_section
from benchctl.sweeps.judge import judge
from benchctl.sweeps.meters.choosing import open_meter
from benchctl.sweeps.meters.manual import HELP, ManualMeter
from benchctl.sweeps.plan import SweepPlan, Target, plan_sweep
from benchctl.sweeps.points import Point
from benchctl.sweeps.results import Results
from benchctl.sweeps.runner import Sweep
from benchctl.transports.simulator.transport import SIMULATOR


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_argument("control", metavar="CONTROL", help="a current, the gain or an LDO")
    parser.add_settings()
    parser.add_argument("--meter", required=True, help="sim, manual or a VISA resource")
    parser.add_file("--out", "save the points as CSV, each as soon as it is read")
    parser.add_overwrite()
    parser.add_flag("--resume", "go on with the sweep in --out")
    parser.add_argument("--from", dest="lowest", metavar="VALUE", help="the first value")
    parser.add_argument("--to", dest="highest", metavar="VALUE", help="the last value")
    parser.add_argument("--settle", default="100ms", metavar="TIME", help="before a SCPI reading")
    parser.add_argument("--serial", help="the board's serial")
    parser.add_argument("--vin", metavar="VOLTS", help="the supply, such as 3.7V")
    parser.add_argument("--note", default="", help="kept with every point")
    parser.add_argument("--seed", type=int, default=1, help="which simulated part to measure")
    parser.add_limits()
    parser.add_driving()


def _plan(arguments: Arguments) -> tuple[SweepPlan, Session]:
    chip = load_chip(arguments.chip)
    section = board_section(arguments, chip)
    vin_nv = parse_quantity(arguments.vin, "V") if arguments.vin else section.vin_nv
    section = replace(
        section, vin_nv=vin_nv, serial=" ".join(plain(arguments.serial or section.serial).split())
    )
    settings = name_value_pairs(arguments.settings, "leds=1-4")
    plan = plan_sweep(
        chip, arguments.control, settings, section, arguments.lowest, arguments.highest
    )
    return plan, Session(arguments, chip, section.limits)


def _results(arguments: Arguments, plan: SweepPlan, simulated: bool) -> Results:
    if arguments.resume:
        if arguments.overwrite or not arguments.out:
            raise InputError("--resume goes with --out FILE, and not with --overwrite.")
        if not arguments.out.is_file():
            raise InputError(
                f"there is no {arguments.out} to resume. Check it, or leave --resume out."
            )
        return Results.resumed(arguments.out, plan, simulated)
    if arguments.out and arguments.out.is_file() and not arguments.overwrite:
        raise InputError(f"{arguments.out} exists. Give --resume, --overwrite or another name.")
    return Results(arguments.out, arguments.overwrite)


def _ask(plan: SweepPlan, target: Target, problem: str) -> str | None:
    point = target.point
    place = f"[{plan.targets.index(target) + 1}/{len(plan.targets)}]"
    question = (
        f"{place} {point.output} should be {point.text(point.nominal)} {point.unit}. Reading: "
    )
    print(f"{problem}\n{question}" if problem else question, end="", file=sys.stderr, flush=True)
    answer = sys.stdin.buffer.readline(1000)
    if not answer or not sys.stdin.isatty():
        print(file=sys.stderr)
    return decode(answer).strip() if answer else None


def execute(arguments: Arguments) -> int:
    plan, session = _plan(arguments)
    session.shows_traffic = False
    printer, simulated = session.printer, session.device == SIMULATOR
    settle_ns = parse_quantity(arguments.settle, "s")
    results = _results(arguments, plan, simulated)
    meter = open_meter(arguments.meter, plan, simulated, lambda *a: _ask(plan, *a), arguments.seed)

    def show(point: Point) -> None:
        done = f"{len(results.points)}/{len(plan.targets)}"
        if arguments.json:
            printer.progress(f"point {done}")
        else:
            printer.text(f"{done:>8}  {point.line()} {point.note}".rstrip())

    resume = " Add --resume to the same command to go on." if results.path else ""
    try:
        with closing(meter), session.board() as board:
            for note in (f"Meter: {meter.name}", *plan.notes):
                printer.text(note)
            if isinstance(meter, ManualMeter):
                print(f"Type each reading and press Enter. {HELP}.", file=sys.stderr)
            sweep = Sweep(board, plan, meter, results)
            sweep.settle_ns, sweep.note, sweep.on_point = settle_ns, plain(arguments.note), show
            sweep.run()
    except DeviceError as error:
        kept = (
            f"\nThe points so far are in {results.path}.{resume}"
            if results.path and results.points
            else ""
        )
        raise DeviceError(f"{error}{kept}") from None
    if not results.points:
        printer.text("Stopped before the first reading.")
        return 0
    if not sweep.complete:
        printer.text(f"Stopped after {len(results.points)} of {len(plan.targets)} points.{resume}")
    judgement = judge(results.points)
    printer.text("\n".join([judgement.summary(), *judgement.hints()]))
    if results.path:
        printer.text(f"Saved. For plots: benchctl report {plain(str(results.path))}")
    return int(judgement.verdict == "FAIL")
