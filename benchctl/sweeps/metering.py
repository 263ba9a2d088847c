"""A sweep's one meter: its role on the bench, its range, and the reading of a point."""

from collections.abc import Callable
from dataclasses import replace

from benchctl.base.errors import InputError
from benchctl.base.text import quote
from benchctl.bench.bench import OpenBench
from benchctl.bench.benchfile import BenchFile
from benchctl.board.board import OpenBoard
from benchctl.instruments.address import MANUAL, SIMULATED, Address, parse_resource
from benchctl.instruments.instrument import Move, Person, Reading
from benchctl.instruments.roles import LEDS
from benchctl.sweeps.options import OptionError
from benchctl.sweeps.plan import SweepPlan, Target
from benchctl.sweeps.points import WORKING_MARGINS, WORKING_PERCENT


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


class Doubting:
    """A person who is told, with the next question, if the last reading looked like a typo."""

    def __init__(self, person: Person) -> None:
        self._person = person
        self._answer = self._doubt = ""

    def ask(self, question: str, problem: str) -> str | None:
        doubt, self._doubt = self._doubt, ""
        answer = self._person.ask(question, problem or doubt)
        self._answer = answer or ""
        return answer

    def confirm(self, question: str) -> bool:
        return self._person.confirm(question)

    def compare(self, reading: int, nominal: int) -> None:
        if nominal and not nominal / 2 < reading < nominal * 2:
            typed = quote(self._answer)
            self._doubt = f"The last reading, {typed}, is far off. If it was a typo, type b."


class SweepMeter:
    """`question` words what a person is asked for a point."""

    def __init__(
        self,
        bench: OpenBench,
        role: str,
        settle_ns: int,
        person: Doubting,
        question: Callable[[Target], str],
    ) -> None:
        self._bench, self._role, self._person, self._question = bench, role, person, question
        meter = bench.meters[role]
        self.name, self._by_hand = meter.name, meter.by_hand
        self._settle_ns = max(settle_ns, meter.settle_ns)

    def read(self, task: OpenBoard, target: Target) -> int | Move:
        task.wait_until(task.clock.now_ns() + self._settle_ns)
        if self._by_hand:  # who may take minutes
            self._bench.guard()
        reading = self._bench.read(self._role, self._question(target) if self._by_hand else "")
        self._bench.guard()  # a reading taken on a sagging supply must not be kept
        if not isinstance(reading, Reading):
            return reading
        if self._by_hand:
            self._person.compare(reading.value, target.point.nominal)
        return reading.value
