"""A bench file's `simulate` section: which simulated part it is, and what is wrong with it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from benchctl.base.document import Document, key_name
from benchctl.base.errors import InputError
from benchctl.base.yamltree import Node
from benchctl.chips.leds import format_leds, parse_leds
from benchctl.chips.model import Chip

MAX_LEDS = 8


class Faults(NamedTuple):
    seed: int = 1
    led_vf_nv: int | None = None
    open_leds: int = 0  # a mask
    dead_ldos: tuple[str, ...] = ()
    bridged_ldos: tuple[str, ...] = ()  # to VIN
    short: bool = False  # from VIN to ground
    dead_bus: bool = False
    power_cycle_after_ns: int | None = None

    def check(self, chip: Chip) -> None:
        if beyond := self.open_leds >> chip.led_count << chip.led_count:
            raise InputError(
                f"the bench file's open_leds has LED {format_leds(beyond)}, but the {chip.label} "
                f"has {chip.led_count}. Change it."
            )
        ldos = [ldo.name for ldo in chip.of_kind("ldo")]
        for key, names in {"dead_ldos": self.dead_ldos, "bridged_ldos": self.bridged_ldos}.items():
            if missing := [name for name in names if name not in ldos]:
                raise InputError(
                    f"the bench file's {key} has {missing[0]}, which the {chip.label} lacks. "
                    "Change it."
                )


def read_faults(doc: Document, node: Node | None) -> Faults:
    def words(entry: Node) -> str:
        return ",".join(map(doc.text, [entry] if entry.items is None else entry.items)) or "none"

    def ldos(entry: Node) -> tuple[str, ...]:
        names = (key_name(name) for name in words(entry).split(","))
        return tuple(name for name in names if name != "none")

    readers: dict[str, tuple[str, Callable[[Node], object]]] = {
        "seed": ("seed", lambda entry: doc.integer(entry, 0, 10**9)),
        "led_vf": ("led_vf_nv", lambda entry: doc.quantity(entry, "V")),
        "open_leds": ("open_leds", lambda entry: parse_leds(words(entry), MAX_LEDS)),
        "dead_ldos": ("dead_ldos", ldos),
        "bridged_ldos": ("bridged_ldos", ldos),
        "short": ("short", doc.yes_or_no),
        "dead_bus": ("dead_bus", doc.yes_or_no),
        "power_cycle_after": ("power_cycle_after_ns", lambda entry: doc.quantity(entry, "s")),
    }
    values: dict[str, Any] = {}
    with doc.attempt(node.line if node else 1):
        for key, entry in doc.mapping(node, readers).items():
            with doc.attempt(entry.line):
                name, read = readers[key]
                values[name] = read(entry)
    return Faults(**values)
