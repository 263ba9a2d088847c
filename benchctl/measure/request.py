"""What a user asks of a measuring job, as typed, and errors that say which option is wrong."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from benchctl.base.document import key_name
from benchctl.base.errors import InputError
from benchctl.base.quantities import ONE, format_quantity, parse_quantity, squeeze
from benchctl.base.text import plain, quote
from benchctl.bench.benchfile import BenchFile
from benchctl.chips.model import Chip
from benchctl.instruments.address import MANUAL, SIMULATED, Address
from benchctl.instruments.roles import SUPPLY
from benchctl.measure.conditions import Conditions
from benchctl.profiles.model import BoardSection
from benchctl.simboard.faults import Faults

ABSOLUTE_ZERO_NC = -273 * ONE
HOTTEST_NC = 200 * ONE


class OptionError(InputError):
    """Keeps the option apart, for the app, where it is a field of a form."""

    def __init__(self, option: str, problem: str) -> None:
        super().__init__(f"--{option}: {problem}")
        self.option, self.problem = option, problem


@contextmanager
def in_option(option: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise OptionError(option, str(error)) from None


@dataclass(frozen=True, kw_only=True)
class Request:
    """Each job takes the fields that it has options for. None is an option that was not given."""

    bench: BenchFile | None = None
    board: BoardSection | None = None  # the profile's
    out: Path | None = None
    resume: bool = False
    overwrite: bool = False
    serial: str | None = None
    vin: str | None = None
    temperature: str | None = None
    load: str | None = None
    settle: str | None = None
    control: str = ""
    settings: Sequence[tuple[str, str]] = ()
    meter: str | None = None  # in place of the bench's
    seed: int | None = None
    lowest: str | None = None
    highest: str | None = None
    step: str | None = None
    at: str | None = None
    falls_only: bool = False
    # A person gives a point's readings on one line. Scripts need the command's one answer each.
    on_one_line: bool = False
    narrows: bool = True  # each mode change, by a search
    left_out_leds: int = 0  # a mask of those that are fitted, and are not to be tried
    is_attended: bool = False  # a person or a scanner answers, and not a script
    queries_serials: bool = False  # which would take one of a script's lines
    note: str = ""
    title: str = ""
    operator: str = ""

    def section(self, chip: Chip) -> BoardSection:
        """The profile's board, under the conditions that the options state."""
        board = self.board or BoardSection()
        vin_nv = option_quantity("vin", self.vin, "V")
        with in_option("vin"):
            vin_warnings(chip, vin_nv)
        temperature_nc = option_quantity("temperature", self.temperature, "C", board.temperature_nc)
        if self.temperature and (temperature_nc or 0) < ABSOLUTE_ZERO_NC:
            problem = f"{quote(self.temperature)} is below absolute zero. Check the value."
            raise OptionError("temperature", problem)
        if self.temperature and (temperature_nc or 0) > HOTTEST_NC:
            problem = f"no board works at {quote(self.temperature)}. Check the value."
            raise OptionError("temperature", problem)
        return replace(
            board,
            vin_nv=board.vin_nv if vin_nv is None else vin_nv,
            temperature_nc=temperature_nc,
            load_na=option_quantity("load", self.load, "A", board.load_na),
            serial=one_line(self.serial or board.serial),
        )

    def check_out(self) -> None:
        """For a result that is one file."""
        if self.resume and (self.overwrite or not self.out):
            raise InputError("--resume goes with --out FILE, and not with --overwrite.")
        if self.resume and self.out and not self.out.is_file():
            raise InputError(f"there is no {self.out} to resume. Check it, or leave --resume out.")
        if self.out and self.out.is_file() and not (self.resume or self.overwrite):
            raise InputError(f"{self.out} exists. Give --resume, --overwrite or another name.")

    def as_begun(self, stored: Conditions, instruments: Mapping[str, str]) -> "Request":
        """This request, filled in from a stored run, whose `instruments` are names by role."""
        board = self.board or BoardSection()
        stated = {name: vars(stored)[name] for name in ("serial", "temperature_nc", "load_na")}
        stated["vin_nv"] = stored.supply_nv
        board = replace(board, **{name: vars(board)[name] or was for name, was in stated.items()})
        return replace(self, board=board, bench=self.bench or _bench_of(instruments))

    def holding(self, chip: Chip, stored: Mapping[str, str]) -> "Request":
        """This request, with the stored settings that it does not give."""
        given = {key_name(name) for name, _ in self.settings} | {key_name(self.control)}
        rest = {name: value for name, value in stored.items() if name not in given}
        rails = [ldo.name for ldo in chip.of_kind("ldo") if stored.get(ldo.name, "off") != "off"]
        if len(rails) > 1 and rest.keys() & rails:
            again = " ".join(f"{name}={squeeze(stored[name]).upper()}" for name in rails)
            raise InputError(
                f"{self.out} does not say in what order its LDOs rose. Give them again, in that "
                f"order: {again}."
            )
        return replace(self, settings=[*rest.items(), *self.settings])


def one_line(text: str) -> str:
    return " ".join(plain(text).split())


def option_quantity(
    option: str, text: str | None, unit: str, default: int | None = None
) -> int | None:
    with in_option(option):
        return parse_quantity(text, unit) if text else default


def vin_warnings(chip: Chip, vin_nv: int | None) -> list[str]:
    """Refuses a VIN that no working chip can have had. Returns any warning."""
    if vin_nv is None or chip.supply is None or chip.supply.vin_nv.holds(vin_nv):
        return []
    vin, most_nv = f"VIN {format_quantity(vin_nv, 'V')}", chip.supply.absolute_max_nv
    if most_nv is not None and vin_nv > most_nv:
        raise InputError(
            f"{vin} is above the {chip.label}'s absolute maximum of "
            f"{format_quantity(most_nv, 'V')}. Check the value, and the supply."
        )
    return [f"Warning: {vin} is outside the {chip.label}'s range, {chip.supply.vin_nv.text('V')}."]


def _bench_of(instruments: Mapping[str, str]) -> BenchFile | None:
    """A result has no instrument's address, and none of the limits that a real supply needs."""
    addresses, faults = {}, Faults()
    for role, name in instruments.items():
        if match := re.fullmatch(r"simulated, seed (\d{1,18})", name):
            addresses[role], faults = Address(SIMULATED), Faults(seed=int(match[1]))
        elif name == MANUAL and role != SUPPLY:
            addresses[role] = Address(MANUAL)
        else:
            return None
    supply = addresses.pop(SUPPLY, None)
    return BenchFile(supply, addresses, faults=faults) if instruments else None
