"""A sweep's one meter: its role on the bench, and its range."""

from dataclasses import replace

from benchctl.base.errors import InputError
from benchctl.base.text import quote
from benchctl.bench.benchfile import BenchFile
from benchctl.instruments.address import MANUAL, SIMULATED, Address, parse_resource
from benchctl.instruments.roles import LEDS
from benchctl.measure.code_sweep.plan import SweepPlan
from benchctl.measure.code_sweep.point import WORKING_MARGINS, WORKING_PERCENT
from benchctl.measure.request import OptionError


def meter_role(plan: SweepPlan) -> str:
    return plan.control.name if plan.control.kind == "ldo" else LEDS


def largest_reading(plan: SweepPlan) -> int:
    """With room for an output that is too high, which must fail and not overload."""
    nominal = max(target.point.nominal for target in plan.targets)
    margin = WORKING_MARGINS[plan.targets[0].point.unit]
    return nominal + max(nominal * WORKING_PERCENT // 100, margin)


def with_meter(file: BenchFile, role: str, meter: str | None) -> BenchFile:
    """`meter` is the text of --meter, which takes the place of the bench's own."""
    if meter is None:
        if role in file.meters:
            return file
        add = f"add `{role}` to the bench file's meters" if file.addresses else "--bench FILE"
        raise InputError(
            f"this sweep has no {role} meter. Give --meter sim, manual or a VISA resource, "
            f"or {add}."
        )
    try:
        resource = parse_resource(meter)
    except InputError as error:
        raise InputError(str(error).replace("not an instrument", "not a meter")) from None
    named = {address.resource.upper(): other for other, address in file.addresses.items()}
    if resource in (MANUAL, SIMULATED) or (other := named.get(resource.upper())) is None:
        return replace(file, meters={**file.meters, role: Address(resource)})
    if other != role:
        raise OptionError("meter", f"{quote(meter)} is the bench's {other}. Give another.")
    return file  # with its serial settings
