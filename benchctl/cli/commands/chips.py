"""List the chips, or one chip's controls, registers and wiring.

example: benchctl chips sc644"""

import json
import textwrap

from benchctl.chips.catalog import chip_names, load_chip, own_chips_dir
from benchctl.chips.model import Chip
from benchctl.chips.reference import control_rows, field_rows
from benchctl.cli.options import Arguments, Parser
from benchctl.transports.wiring import LOGIC_WARNING, boost_warning, wiring, wiring_text


def add_arguments(parser: Parser) -> None:
    parser.add_chip(optional=True)
    parser.add_json()


def _as_json(chip: Chip) -> str:
    return json.dumps(
        {
            "event": "chip",
            "time_s": 0,
            "chip": chip.name,
            "title": chip.title,
            "bus": chip.bus.name,
            "leds": chip.led_count,
            "readable": chip.readable,
            "controls": {name: values for name, _, values in control_rows(chip)},
            "registers": {f"0x{r.address:02X}": r.name for r in chip.registers.values()},
            "wiring": {adapter_pin: chip_pin for adapter_pin, chip_pin, _ in wiring(chip)},
        }
    )


def _summary(chip: Chip) -> str:
    access = "readable" if chip.readable else "write-only"
    return f"{chip.name:<7} {chip.bus.name:<9} {access:<11} {chip.title}"


def _wrapped(lead: str, text: str) -> str:
    lines = textwrap.wrap(text.replace(" V", "_V"), 79 - len(lead), break_on_hyphens=False)
    return lead + f"\n{' ' * len(lead)}".join(lines).replace("_V", " V")


def _details(chip: Chip) -> list[str]:
    lines = [_summary(chip), "", "Controls"]
    lines += [_wrapped(f"  {name:<9} {bits:<10} ", text) for name, bits, text in control_rows(chip)]
    lines += ["", "Registers"]
    lines += [
        _wrapped(f"  {r.address:02X}h  reset {r.reset:02X}h  {r.name:<20} ", field_rows(r))
        for r in chip.registers.values()
    ]
    lines += ["", "Wiring", textwrap.indent(wiring_text(chip), "  "), _wrapped("  ", LOGIC_WARNING)]
    if warning := boost_warning(chip):
        lines.append(_wrapped("  ", warning))
    bus = chip.bus
    return [*lines, "", f"Speed (--speed): {bus.speed_name} {bus.speed}; {bus.speed_range}"]


def execute(arguments: Arguments) -> int:
    chips = [load_chip(name) for name in ([arguments.chip] if arguments.chip else chip_names())]
    if arguments.json:
        print(*map(_as_json, chips), sep="\n")
    elif arguments.chip:
        print(*_details(chips[0]), sep="\n")
    else:
        print(*map(_summary, chips), sep="\n")
        print(f"\nFor one in full: benchctl chips CHIP. Your own go in {own_chips_dir()}")
    return 0
