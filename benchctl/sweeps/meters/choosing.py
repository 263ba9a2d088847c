"""From the text of `--meter` to a meter."""

from collections.abc import Callable

from benchctl.base.errors import InputError
from benchctl.sweeps.meters.manual import ManualMeter
from benchctl.sweeps.meters.meter import Meter
from benchctl.sweeps.meters.scpi import ScpiMeter
from benchctl.sweeps.meters.simulated import SimulatedMeter
from benchctl.sweeps.plan import SweepPlan, Target


def open_meter(
    text: str,
    plan: SweepPlan,
    simulated_chip: bool,
    ask: Callable[[Target, str], str | None],
    seed: int = 1,
) -> Meter:
    choice = text.strip()
    if choice.lower() == "sim":
        if not simulated_chip:
            raise InputError(
                "the sim meter cannot measure a real board. Use manual, or a VISA resource."
            )
        return SimulatedMeter(seed)
    if choice.lower() == "manual":
        return ManualMeter(ask)
    return ScpiMeter(choice, plan.targets[0].point.unit)
