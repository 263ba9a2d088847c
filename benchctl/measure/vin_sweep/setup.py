"""From the texts that a user gave to a supply sweep's plan and results."""

from benchctl.base.errors import InputError
from benchctl.base.quantities import squeeze
from benchctl.bench.bench import OpenBench
from benchctl.chips.model import Chip
from benchctl.measure.code_sweep.setup import (
    DEFAULT_SETTLE,
    SweepRequest,
    check_out,
    option_quantity,
    with_conditions,
)
from benchctl.measure.request import OptionError
from benchctl.measure.vin_sweep.plan import VinPlan, plan_vin_sweep
from benchctl.measure.vin_sweep.record import VinResults
from benchctl.profiles.model import BoardSection


def plan_request(chip: Chip, section: BoardSection, request: SweepRequest) -> VinPlan:
    """Touches no board, instrument or file."""
    for option, given, cure in (
        ("meter", request.meter, "It reads every meter in the bench file"),
        ("at", request.at, "Use --from, --to and --step"),
        ("load", request.load, "State it in --note"),
        ("settle", request.settle != DEFAULT_SETTLE, "Each instrument's file gives its time"),
    ):
        if given:
            raise OptionError(option, f"this does not go with a sweep of vin. {cure}.")
    if request.bench is None:
        raise InputError("this needs a supply. Give --bench FILE, or try it with --bench sim.")
    step = "0 V" if squeeze(request.step or "") == "0" else request.step
    return plan_vin_sweep(
        chip,
        request.settings,
        with_conditions(chip, section, request),
        request.bench,
        option_quantity("from", request.lowest, "V"),
        option_quantity("to", request.highest, "V"),
        option_quantity("step", step, "V"),
    )


def open_results(
    plan: VinPlan,
    bench: OpenBench,
    simulated_chip: bool,
    request: SweepRequest,
    resume: bool = False,
    overwrite: bool = False,
) -> VinResults:
    """All that can be refused once the instruments have answered, and before anything is set."""
    plan.check_supply(bench)
    check_out(request.path, resume, overwrite)
    conditions = plan.conditions(bench, simulated_chip)
    if request.path and resume:
        return VinResults.resumed(conditions, request.path)
    return VinResults(conditions, request.path, overwrite)
