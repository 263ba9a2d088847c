"""Measure every row of the datasheet that the bench can, and write a report.

On a real board an LDO is raised only if the profile gives it a limit, such as max_ldo1.
example: benchctl characterise sc644 --bench sim --out board7"""

import json
import textwrap

from benchctl.base.clock import SECOND
from benchctl.base.errors import DeviceError, InputError
from benchctl.base.files import user_path
from benchctl.base.text import plain
from benchctl.bench.connecting import check_bench
from benchctl.chips.catalog import load_chip
from benchctl.cli.benches import opened_bench, required_bench
from benchctl.cli.driving import Driving, board_section
from benchctl.cli.options import Arguments, Parser
from benchctl.instruments.manual import HELP
from benchctl.measure.characterise.capabilities import BenchCapabilities
from benchctl.measure.characterise.findings import RowJudgement, judge_rows
from benchctl.measure.characterise.folder import REPORT_FILE, check_folder
from benchctl.measure.characterise.listing import COLUMNS, estimate_s, listing, result_text
from benchctl.measure.characterise.plan import Plan, make_plan
from benchctl.measure.characterise.procedure import Characterisation
from benchctl.measure.characterise.row_result import RowResult
from benchctl.measure.code_sweep.setup import SweepRequest, with_conditions
from benchctl.transports.serial.discovery import SERIAL
from benchctl.transports.simulator.transport import SIMULATOR

_RESUME = "Add --resume to the same command to go on."


def add_arguments(parser: Parser) -> None:
    parser.add_chip()
    parser.add_bench()
    text = "the folder that gets the readings, the curves and report.html"
    parser.add_argument("--out", metavar="FOLDER", type=user_path, required=True, help=text)
    parser.add_limits()
    parser.add_argument("--serial", help="the board's serial number")
    parser.add_argument(
        "--vin", metavar="VOLTS", help="VIN where the datasheet names none, such as 3.7V"
    )
    parser.add_argument(
        "--temperature", metavar="CELSIUS", help="the board's temperature, such as 85C"
    )
    text = "what each LDO feeds already, such as 1mA; then no resistor is asked for"
    parser.add_argument("--load", metavar="CURRENT", help=text)
    parser.add_report_head()
    parser.add_flag("--resume", "go on with the run in --out")
    parser.add_driving()
    parser.add_flag("--overwrite", "replace the run in --out")


def execute(arguments: Arguments) -> int:
    chip = load_chip(arguments.chip)
    stated = {name: vars(arguments)[name] for name in ("vin", "temperature", "load", "serial")}
    request = SweepRequest(control="", **stated)
    section = with_conditions(chip, board_section(arguments, chip), request)
    file = required_bench(arguments)
    driving = Driving(arguments, chip, section.limits)
    means = BenchCapabilities(
        chip, section, file, driving.device == SIMULATOR, driving.device.startswith(SERIAL)
    )
    check_bench(file, chip, section, means.simulated_chip)
    check_folder(arguments.out, arguments.resume, arguments.overwrite)
    plan = make_plan(means)
    driving.printer.text(listing(plan))
    if not any(item.way for item in plan.items):
        raise InputError("this bench can measure no row. Add a supply or a meter to its file.")
    if any(map(means.by_hand, file.meters)):
        driving.printer.text(f"Type each reading with all its digits, and press Enter. {HELP}.")
    run, judgement = _run(arguments, driving, plan)
    _write_report(arguments, driving, run)
    return int(judgement.verdict in ("FAIL", "INCOMPLETE"))


def _run(
    arguments: Arguments, driving: Driving, plan: Plan
) -> tuple[Characterisation, RowJudgement]:
    printer, means = driving.printer, plan.means
    driving.shows_traffic = False
    quiet = "plan row verdict reading transition matching"  # the rows say it for people
    driving.texts |= dict.fromkeys(quiet.split(), lambda _: "")
    title, operator = (" ".join(plain(t).split()) for t in (arguments.title, arguments.operator))
    with opened_bench(driving, means.file, means.section) as bench:
        run = Characterisation(plan, bench, arguments.out, arguments.resume, title, operator)
        with driving.board(begin=bench.power_up) as board:

            def show(result: RowResult) -> None:
                board.note("row", **result.as_fields(), message=f"{result.name}: {result.status}")
                if not arguments.json:
                    printer.text(result_text(result, plan))

            run.on_result = show
            if not any(map(means.by_hand, means.file.addresses)):  # a question has its own count
                run.on_progress = printer.progress
            rows = [result.as_fields() for result in run.results]
            board.note("plan", rows=rows, estimate_s=estimate_s(plan), message=f"{len(rows)} rows")
            try:
                run.run(board)
            except DeviceError as error:
                kept = f"The readings so far are in {arguments.out}. {_RESUME}"
                raise DeviceError(" ".join((f"{error}\n{kept}", *run.to_do))) from None
            judgement = judge_rows(run.results)
            summary = judgement.summary()
            complete = not judgement.with_status("unread")
            verdict = judgement.verdict.lower()  # as in every other event
            board.note("verdict", verdict=verdict, complete=complete, message=summary)
    more = [] if complete else [_RESUME]
    printer.text("\n".join([textwrap.fill(summary, COLUMNS), *more, *run.to_do]))
    return run, judgement


def _write_report(arguments: Arguments, driving: Driving, run: Characterisation) -> None:
    from benchctl.reports.writing import write_report

    out, first = run.folder / REPORT_FILE, run.results[0]
    runs = write_report(run.paths, out, title=first.title, operator=first.operator, overwrite=True)
    if arguments.json:
        time_s = round(driving.clock.now_ns() / SECOND, 6)
        boards = {each.name: each.summary() for each in runs}
        print(json.dumps({"event": "report", "time_s": time_s, "path": str(out), "boards": boards}))
    else:
        print(f"Wrote {plain(str(out))}")
