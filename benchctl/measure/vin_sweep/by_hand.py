"""A sweep of the supply by hand, at one line a point: what to set, and every meter to read."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from benchctl.base.errors import InputError, StoppedError
from benchctl.base.quantities import MILLI, ONE, about, format_quantity, parse_quantity
from benchctl.base.text import count, fold
from benchctl.chips.model import Chip
from benchctl.instruments.instrument import Move, Reading
from benchctl.instruments.manual import WORDS, ManualMeter, typed_reading
from benchctl.instruments.roles import INPUT, LEDS, unit_of
from benchctl.measure.measurement import ALIASES, FALLING, RISING
from benchctl.measure.pump import input_doubt
from benchctl.measure.station import BackError, Station
from benchctl.measure.verdict import is_likely_typo
from benchctl.measure.vin_sweep.curve import VinConditions, VinReading
from benchctl.measure.vin_sweep.record import VinRecord

# How far a reading may be from the one before it, either way. A change of mode doubles the input.
MOST_JUMP = 1.3
MOST_INPUT_JUMP = 2.3
_CORRECTION = re.compile(r"(?P<vin>[\d.,]+) ?(?P<leg>[v^]?) ?:(?P<line>.*)")
_VALUE = re.compile(r"(?:(?P<name>[a-z]\w{2,})[ =]+)?(?P<value>[^ ;]+(?: [num]?[av]\b)?)[ ;]*")


class HandLine:
    """Asks for the readings of `roles`, whose meters a person reads."""

    def __init__(
        self,
        station: Station,
        record: VinRecord,
        roles: Sequence[str],
        on_correction: Callable[[VinReading], None],
    ) -> None:
        self._station = station
        self._record = record
        self._roles = roles
        self._on_correction = on_correction

    def ask(self, place: str, to_do: Sequence[str]) -> list[str]:
        """An answer for each role, once the person has stood by any that looks wrong."""
        units = " and ".join(f"{role} ({_unit(role)})" for role in self._roles)
        vin = format_quantity(self._station.bench.vin_nv, "V")
        request = f"{'. '.join(to_do)}, and type" if to_do else f"At {vin}, type"
        question = f"{place} {request} {units}.\n{self._how()}"
        doubted: list[str] = []
        problem = ""
        while True:
            typed = self._answer(question, problem)
            if doubted and not typed:
                return doubted
            try:
                if correction := _CORRECTION.fullmatch(typed):
                    problem = self._correct(correction)
                    continue
                answers = self._split(typed)
            except InputError as error:
                problem = str(error)
                doubted = []
                continue
            doubt = self._doubt(self._values(answers), self._record.run.readings)
            if not doubt or answers == doubted:
                return answers
            problem = f"{doubt}. Type the line again, or Enter keeps it."
            doubted = answers

    def look_over(self) -> None:
        """The last chance to correct a row."""
        problem = ""
        while typed := self._answer(
            f"That was the last point. Enter ends.\n{self._how()}", problem
        ):
            try:
                correction = _CORRECTION.fullmatch(typed)
                problem = self._correct(correction) if correction else "Begin with the row's VIN."
            except InputError as error:
                problem = str(error)

    def _how(self) -> str:
        example = " ".join(f"<{role}>" for role in self._roles)
        if not self._record.run.readings:
            return "With spaces between them." if len(self._roles) > 1 else ""
        first = format_quantity(self._record.run.readings[0].vin_nv, "V").removesuffix(" V")
        return f"To correct a row, begin with its VIN, as in {first}: {example}"

    def _answer(self, question: str, problem: str) -> str:
        answer = self._station.bench.dialogue.ask(question, problem)
        move = Move.STOP if answer is None else WORDS.get(fold(answer))
        if move is Move.STOP:
            raise StoppedError
        if move is Move.BACK:
            raise BackError
        return fold(answer or "")

    def _split(self, line: str) -> list[str]:
        """Values go by their names, or else in order. A lone `s` skips them all."""
        if WORDS.get(line) is Move.SKIP:
            return [line] * len(self._roles)
        named = {}
        plain = []
        for match in _VALUE.finditer(line.replace(", ", " ")):
            name = ALIASES.get(match["name"], match["name"])
            if name and name not in self._roles:
                raise InputError(f"No meter is named {name}. They are {', '.join(self._roles)}.")
            if name:
                named[name] = match["value"]
            else:
                plain.append(match["value"])
        unnamed = [role for role in self._roles if role not in named]
        if len(plain) != len(unnamed):
            wanted = count(len(self._roles), "reading")
            raise InputError(f"Type {wanted}, with s for one that you skip.")
        answers = named | dict(zip(unnamed, plain, strict=True))
        for role, answer in answers.items():
            if typed_reading(answer, _unit(role)) in (Move.BACK, Move.STOP):
                raise InputError(f"Type {answer} on a line of its own.")
        return [answers[role] for role in self._roles]

    def _values(self, answers: Sequence[str]) -> dict[str, Reading]:
        typed = {r: typed_reading(a, _unit(r)) for r, a in zip(self._roles, answers, strict=True)}
        return {role: each for role, each in typed.items() if isinstance(each, Reading)}

    def _doubt(self, typed: Mapping[str, Reading], before: Sequence[VinReading]) -> str:
        return doubt_about(typed, before, self._record.run.conditions, self._station.chip)

    def _correct(self, correction: re.Match[str]) -> str:
        """The latest row at that VIN, unless `v` or `^` says which. Returns what to tell."""
        vin_nv = parse_quantity(f"{correction['vin']} V", "V")
        readings = self._record.run.readings
        leg = {"v": FALLING, "^": RISING}.get(correction["leg"])
        at = [
            n for n, r in enumerate(readings) if r.vin_nv == vin_nv and leg in (None, r.direction)
        ]
        vin = format_quantity(vin_nv, "V")
        if not at:
            raise InputError(f"No row is at {vin} yet.")
        was = readings[at[-1]]
        typed = self._values(self._split(correction["line"].strip()))
        now = replace(was, values={**was.values, **{r: each.value for r, each in typed.items()}})
        if drawn := typed.get(INPUT):
            offset_na = abs(drawn.value) * ManualMeter.gain_error // (100 * ONE)
            now = replace(now, input_resolution_na=drawn.resolution, input_offset_na=offset_na)
        self._record.correct(at[-1], now)
        self._on_correction(now)
        done = f"The row at {vin}, {was.direction}, is corrected."
        doubt = self._doubt(typed, readings[: at[-1]])
        return f"{done} {doubt}: check it." if doubt else done


def doubt_about(
    typed: Mapping[str, Reading],
    before: Sequence[VinReading],
    conditions: VinConditions,
    chip: Chip,
) -> str:
    """How typed readings disagree with each other, the point before, or the settings."""
    supply = chip.supply
    is_pumped = supply and supply.pump and {INPUT, LEDS} <= typed.keys()
    if is_pumped and (doubt := input_doubt(typed[INPUT], typed[LEDS], conditions.feeds_ldos)):
        return doubt
    for role, (value, *_) in typed.items():
        told = f"The {role} {format_quantity(value, unit_of(role))}"
        earlier = [each.values[role] for each in before if role in each.values]
        most = MOST_INPUT_JUMP if role == INPUT else MOST_JUMP
        if earlier and not earlier[-1] / most - MILLI <= value <= earlier[-1] * most + MILLI:
            return f"{told} is far from the {about(earlier[-1], unit_of(role))} before it"
        nominal_na = conditions.nominal_leds_na
        if not earlier and unit_of(role) == "A" and is_likely_typo(value, nominal_na):
            return f"{told} is far from the LEDs' nominal {about(nominal_na, 'A')}"
    return ""


def _unit(role: str) -> str:
    return "mA" if unit_of(role) == "A" else "V"
