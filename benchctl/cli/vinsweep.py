"""`benchctl sweep CHIP vin`."""

import textwrap
from dataclasses import replace

from benchctl.base.errors import DeviceError
from benchctl.base.text import count, plain
from benchctl.bench.bench import OpenBench
from benchctl.chips.model import Chip
from benchctl.cli.benches import opened_bench
from benchctl.cli.driving import Driving
from benchctl.cli.options import Arguments
from benchctl.cli.output import Printer
from benchctl.instruments.manual import HELP
from benchctl.measure.code_sweep.setup import SweepRequest
from benchctl.measure.station import Station
from benchctl.measure.vin_sweep.curve import VinReading, VinRun
from benchctl.measure.vin_sweep.procedure import run_vin_sweep
from benchctl.measure.vin_sweep.record import VinResults
from benchctl.measure.vin_sweep.setup import open_results, plan_request
from benchctl.measure.vin_sweep.wording import Table, findings
from benchctl.profiles.model import BoardSection
from benchctl.transports.simulator.transport import SIMULATOR

TEXT_COLUMNS = 78


def sweep_vin(
    arguments: Arguments, chip: Chip, section: BoardSection, request: SweepRequest
) -> int:
    plan = plan_request(chip, section, request)
    assert request.bench, "planning refuses a request with none"
    file = request.bench
    if request.seed is not None:
        file = replace(file, faults=file.faults._replace(seed=request.seed))
    driving = Driving(arguments, chip, section.limits)
    driving.shows_traffic = False
    driving.texts |= dict.fromkeys(("reading", "transition"), lambda _: "")
    printer, simulated = driving.printer, driving.device == SIMULATOR
    with opened_bench(driving, file, plan.section) as bench:
        results = open_results(
            plan, bench, simulated, request, arguments.resume, arguments.overwrite
        )
        run, total = results.run, plan.span.point_count
        table = Table(run.conditions, plan.ldos_on)

        def show(reading: VinReading) -> None:
            if arguments.json:
                printer.progress(f"point {len(run.readings)}/{total}")
            else:
                printer.text(f"{_row(table.cells(reading))}  {reading.note}".rstrip())

        try:
            if not run.complete:
                with driving.board(begin=bench.power_up) as board:
                    _introduce(printer, bench, run)
                    if not arguments.json:
                        printer.text(_row(table.heads()))
                    with Station(board.task(), bench).in_use() as station:
                        run_vin_sweep(station, plan, results, show, note=plain(request.note))
        except DeviceError as error:
            if not (results.path and run.readings):
                raise
            kept = f"The readings so far are in {results.path}.{results.how_to_resume()}"
            raise DeviceError(f"{error}\n{kept}") from None
        _conclude(printer, results, table)
    return 0


def _row(cells: list[str]) -> str:
    return "".join(f"{cell:>9}" for cell in cells)


def _introduce(printer: Printer, bench: OpenBench, run: VinRun) -> None:
    roles: dict[str, list[str]] = {}
    for role, name in bench.names.items():
        roles.setdefault(name, []).append(role)
    for name, served in roles.items():
        printer.text(f"{', '.join(served)}: {plain(name)}")
    span = run.conditions.span
    extent = count(span.point_count, "point")
    if run.readings:
        extent = f"{span.point_count - len(run.readings)} to go, of {extent}"
    printer.text(f"VIN from {span.text()} (v), and up again (^): {extent}.")
    if any(each and each.by_hand for each in (bench.supply, *bench.meters.values())):
        printer.text(f"Answer each question and press Enter. {HELP}.")


def _conclude(printer: Printer, results: VinResults, table: Table) -> None:
    run = results.run
    if not run.readings:
        printer.text("Stopped before the first reading.")
        return
    lines = [table.footnote()]
    if run.transitions:
        lines.append(f"Mode changes{' (simulated)' if run.conditions.simulated else ''}:")
    lines += findings(run)
    if not run.complete:
        done, total = len(run.readings), run.conditions.span.point_count
        where = f"after {done} of {total} points" if done < total else "in the search for modes"
        lines.append(f"Stopped {where}.{results.how_to_resume()}")
    for line in filter(None, lines):
        printer.text(
            textwrap.fill(line, TEXT_COLUMNS, break_long_words=False, break_on_hyphens=False)
        )
    if results.path:
        printer.text(f"Saved. For plots: benchctl report {plain(str(results.path))}")
