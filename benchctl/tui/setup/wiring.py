"""A bench's wiring as a drawing, and what it lets benchctl check."""

from itertools import zip_longest

from benchctl.base.errors import InputError
from benchctl.bench.benchfile import BenchFile
from benchctl.chips.model import Chip
from benchctl.instruments.address import MANUAL
from benchctl.instruments.roles import CHIP_VIN, INPUT, LEDS, VOUT, unit_of
from benchctl.measure.characterise.capabilities import BenchCapabilities
from benchctl.measure.characterise.plan import make_plan
from benchctl.measure.check.procedure import can_run
from benchctl.profiles.model import BoardSection
from benchctl.transports.wiring import boost_warning
from benchctl.tui.widgets.lines import Line, Lines, set_titles

LEAD_CELLS, CHIP_CELLS = 15, 16
_BOOST = " A boost for the LEDs must go off before the sinks, or it can destroy them."


class Wiring(Lines):
    """A row for each lead: where it comes from, any meter in it, and the chip's pin."""

    def __init__(self, chip: Chip) -> None:
        super().__init__("box")
        self._chip, self._roles = chip, set[str]()
        set_titles(self, "Wiring", "A ammeter · V voltmeter")

    def show(self, roles: set[str]) -> None:
        self._roles = roles
        self.styles.height = len(self.draw(0, 0)) + 2
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        chip, roles = self._chip, self._roles
        pumped = chip.supply is not None and chip.supply.pump is not None
        left = [
            ("supply +", INPUT, "IN"),
            ("supply -", "", "GND"),
            ("adapter", "", "/".join(chip.bus.wires)),
        ]
        left[1:1] = [("GND", CHIP_VIN, "IN")] if CHIP_VIN in roles else []
        right = [("OUT" if pumped else "IN", LEDS, "the LEDs' anodes")]
        right += [("OUT", VOUT, "GND")] if VOUT in roles else []
        right += [(ldo.label, ldo.name, "GND") for ldo in chip.of_kind("ldo") if ldo.name in roles]
        lines = []
        for row, (lead_in, lead_out) in enumerate(zip_longest(left, right)):
            source, role_in, pin_in = lead_in or ("", None, "")
            pin_out, role_out, sink = lead_out or ("", None, "")
            inside = (pin_in.ljust(5) + chip.label * (row == 0)).ljust(CHIP_CELLS - len(pin_out))
            body = f"{'┤' if lead_in else '│'}{inside}{pin_out}{'├' if lead_out else '│'}"
            lines.append(
                [(f"{source:>9} ", "plain"), *self._lead(role_in), (body, "plain bold")]
                + [*self._lead(role_out), (f" {sink}", "plain")]
            )
        if boost_warning(chip):
            lines.append([(_BOOST, "warn")])
        return lines

    def _lead(self, role: str | None) -> Line:
        if role is None:
            return [(" " * LEAD_CELLS, "plain")]
        meter = f"({unit_of(role)} {role})" if role in self._roles else ""
        before = (LEAD_CELLS - len(meter)) // 2
        after = LEAD_CELLS - len(meter) - before
        return [("─" * before, "dim"), (meter, "accent bold"), ("─" * after, "dim")]


def abilities(chip: Chip, section: BoardSection, file: BenchFile) -> list[str]:
    """In sentences. The rows are counted by the planner that would measure them."""
    found = ["each LED by its current" if can_run(file) else "each LED by eye"]
    found += ["a short"] if file.supply else []
    pump = chip.supply and chip.supply.pump and file.supply and file.supply.resource != MANUAL
    found += ["the pump"] if pump else []
    found += [ldo.label for ldo in chip.of_kind("ldo") if ldo.name in file.meters]
    try:
        items = make_plan(BenchCapabilities(chip, section, file, file.simulated), True).items
        rows = (
            f"Characterise measures {sum(bool(item.way) for item in items)} of {len(items)} rows."
        )
    except InputError as error:
        rows = f"Characterise cannot run: {error}"
    return [f"A bring-up checks {', '.join(found)}.", rows, "VIN can be swept." * bool(file.supply)]
