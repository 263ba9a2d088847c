"""The Bench form: an instrument for each role, and how far the supply may go."""

from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding

from benchctl.base.quantities import format_quantity
from benchctl.base.yamltext import entry, updated
from benchctl.base.yamltree import Node
from benchctl.bench.benchfile import FORMAT, BenchFile, read_bench
from benchctl.bench.connection import check_app_bench, meter_roles
from benchctl.instruments.address import MANUAL, MAX_CHANNELS, SIMULATED
from benchctl.instruments.discovery import Plugged, resources_of
from benchctl.instruments.roles import CHIP_VIN, INPUT, LEDS, SUPPLY, VOUT
from benchctl.measure.request import OptionError, in_option
from benchctl.tui.forms.form import FILE, Field, quantity_text
from benchctl.tui.session.session import Session
from benchctl.tui.setup.file_form import FileForm, SetUpScreen
from benchctl.tui.setup.wiring import Wiring, abilities

TYPED = "typed"  # among a role's options
_ROLE_HELPS = {
    SUPPLY: "It powers the board. Its own ammeter is enough for a bring-up.",
    INPUT: "An ammeter in the lead from the supply to the board.",
    LEDS: "An ammeter in the lead that all the LEDs share.",
    CHIP_VIN: "A voltmeter on the chip's own IN pin.",
    VOUT: "A voltmeter on the pump's output.",
}
_ADDRESS = Field(
    " at", "A host name or address, HOST:PORT, or a port such as COM5.", "text", "host or COM5"
)
_LIMITS = {
    "channel": Field("Channel", "The supply's output that feeds the board. No other is touched."),
    "max_voltage": Field(
        "Most", "The supply is never set above this, nor left on.", "text", "4.2 V"
    ),
    "current_limit": Field("Limit", "A board that draws this has a short.", "text", "400 mA"),
    "level_shifter": Field("Shifter", "Without a level shifter, VIN stays at 3 V or more."),
    FILE: Field("File", "A bench file. Its comments and other entries are kept.", "text"),
}
_UNITS = {"max_voltage": "V", "current_limit": "mA"}


class BenchForm(FileForm[BenchFile]):
    """Edits a bench file. `plugged` are the instruments to offer."""

    def __init__(self, session: Session, source: Path | None, plugged: Sequence[Plugged]) -> None:
        self.roles, self._plugged, fields = [SUPPLY, *meter_roles(session.chip)], plugged, {}
        for role in self.roles:
            fields[role] = Field(role, _ROLE_HELPS.get(role, f"A voltmeter on {role.upper()}."))
            fields[f"{role} at"] = _ADDRESS
        super().__init__(session, {"Instruments": fields, "Supply": _LIMITS}, source)

    def stored_values(self, text: str | None) -> dict[str, str]:
        self.stored = read_bench(self.source, text) if self.source else BenchFile()
        values = {"level_shifter": "yes" * self.stored.level_shifter}
        for role, address in self.stored.addresses.items():
            offered = address.resource in self._options
            values |= (
                {role: address.resource}
                if offered
                else {role: TYPED, f"{role} at": address.resource}
            )
        if supply := self.stored.supply:
            values["channel"] = str(supply.channel)
            values["max_voltage"] = quantity_text(self.stored.max_voltage_nv, "V")
            values["current_limit"] = quantity_text(self.stored.current_limit_na, "A")
        return values

    @property
    def _options(self) -> dict[str, str]:
        found = {each.resource: each.name for each in self._plugged}
        usual = {TYPED: "at a host or port", MANUAL: "worked by hand", SIMULATED: "simulated"}
        return {"": "none", **found, **usual}

    def offer(self) -> None:
        for role in self.roles:
            self.picks[role].offer(self._options)
            self.show_only({f"{role} at": self.text(role) == TYPED})
        self.picks["channel"].offer({str(n): str(n) for n in range(1, MAX_CHANNELS + 1)})
        self.picks["level_shifter"].offer({"": "none", "yes": "fitted"})
        supply = self.text(SUPPLY)
        self.show_only(dict.fromkeys((*_UNITS, "level_shifter"), supply))
        self.show_only({"channel": supply not in ("", MANUAL, SIMULATED)})
        if not self.source:
            self.suggest_file("bench.yaml")

    def resources(self, role: str) -> list[str]:
        """Where its instrument may be, likeliest first."""
        if self.text(role) != TYPED:
            return [self.text(role)] if self.text(role) else []
        with in_option(f"{role} at"):
            return resources_of(self.text(f"{role} at"))

    def edited(self) -> Node:
        root = self.root or updated(None, {"format": str(FORMAT)})
        limits = {name: self.quantity(name, unit) for name, unit in _UNITS.items()}
        supply = self._entry(SUPPLY, entry(root, SUPPLY), channel=self.text("channel"), **limits)
        old = entry(root, "meters")
        meters = updated(
            old, {role: self._entry(role, entry(old, role)) for role in self.roles[1:]}
        )
        values = {SUPPLY: supply, "meters": meters, "level_shifter": self.text("level_shifter")}
        simulated = any(self.text(role) == SIMULATED for role in self.roles)
        return updated(root, values if simulated else values | {"simulate": None})

    def read(self, text: str) -> BenchFile:
        file = read_bench(self.path, text)
        check_app_bench(file, self.chip, self.session.profile.board, file.simulated)
        self._check_most(file.max_voltage_nv)
        return file

    def _check_most(self, most_nv: int) -> None:
        """Refuse a newly typed max_voltage above the chip's range, such as `42` for `4.2`."""
        supply = self.chip.supply
        if supply and most_nv > supply.vin_nv.high and most_nv != self.stored.max_voltage_nv:
            typed = format_quantity(most_nv, "V")
            highest = format_quantity(supply.vin_nv.high, "V")
            problem = f"{typed} is above the {self.chip.label}'s {highest}. Lower it."
            raise OptionError("max_voltage", problem)

    def summary(self, result: BenchFile) -> list[str]:
        return abilities(self.chip, self.session.profile.board, result)

    def _entry(self, role: str, old: Node | None, **more: str) -> Node | str:
        """Serial settings and a model belong to one instrument, and go when it does."""
        resource, stored = next(iter(self.resources(role)), ""), self.stored.addresses.get(role)
        kept = old if stored and stored.resource == resource else None
        node = updated(kept, {"resource": resource, **more})
        return node if resource and len(node.pairs or ()) > 1 else resource


class BenchScreen(SetUpScreen):
    BINDINGS = [Binding("ctrl+t", "test", priority=True)]
    FORM_KEYS = {"↑↓": "Move", "←→": "Choose", "Ctrl-T": "Test", "Enter": "Save", "Ctrl-G": "Back"}
    form: BenchForm

    def __init__(self, form: BenchForm, save: Callable[[], Awaitable[None]]) -> None:
        super().__init__(form, "The bench", save)
        self.test: Callable[[str], None] = lambda _: None
        self._wiring = Wiring(form.chip)

    def body(self) -> ComposeResult:
        yield from (*super().body(), self._wiring)

    def preview(self) -> list[str]:
        self._wiring.show({role for role in self.form.roles if self.form.text(role)})
        if self.focused:  # the drawing may have taken its row
            self.call_after_refresh(self.focused.scroll_visible, animate=False)
        return super().preview()

    def action_test(self) -> None:
        """The instrument under the cursor. The supply's own fields count as the supply."""
        role = (self.focused and self.focused.name or "").removesuffix(" at")
        if self.stage == "form":
            self.test(role if role in self.form.roles else SUPPLY)
