"""The form that sets a sweep up."""

from dataclasses import dataclass, replace
from pathlib import Path

from textual.app import ComposeResult
from textual.widgets import Static

from benchctl.base.files import user_path
from benchctl.base.quantities import format_quantity, parse_quantity
from benchctl.base.text import name_value_pairs
from benchctl.chips.leds import format_leds
from benchctl.sweeps.plan import SweepPlan, plan_sweep, sweepable
from benchctl.tui.screens.dialogs import text_input
from benchctl.tui.session import Session
from benchctl.tui.widgets.lines import set_titles
from benchctl.tui.widgets.panel import Group


@dataclass(frozen=True)
class SweepRequest:
    plan: SweepPlan
    meter: str
    settle_ns: int
    note: str
    path: Path | None


class SweepForm(Group):
    def __init__(self, session: Session) -> None:
        super().__init__(id="form", classes="box")
        self._session = session
        chip, section = session.chip, session.profile.board
        names = [control.name for control in sweepable(chip)]
        fields = {  # name: first value, what is shown while it is empty, and help
            "Control": (names[0], "", f"One of: {', '.join(names)}"),
            "LEDs": (
                format_leds(section.limits.leds) if section.limits.leds else "",
                "the first",
                "Such as 1-4. They are lit one at a time, for a meter in the common lead.",
            ),
            "From": ("", "the lowest", "Such as 5 mA or 1.8 V."),
            "To": ("", "the highest allowed", "The sweep stops at the board's limit anyway."),
            "Settings": ("", "none", "Other controls, such as gain=500uA or banks=1-4/5-6."),
            "Meter": (
                "manual",
                "",
                "manual, sim, or a VISA resource such as TCPIP::HOST::5025::SOCKET",
            ),
            "Settle": ("100 ms", "", "The wait before a SCPI meter is read."),
            "VIN": (
                format_quantity(section.vin_nv, "V") if section.vin_nv else "",
                "not stated",
                "The supply. Some limits hold only at 3.7 V.",
            ),
            "Serial": (section.serial, "none", "The board's serial."),
            "Note": ("", "none", "Kept with every point."),
            "File": (
                f"{chip.name}-sweep.csv",
                "not saved",
                "Each point is saved as it is read. An unfinished file can be resumed.",
            ),
        }
        self.inputs = {
            name: text_input(session.last_sweep.get(name, value), empty, name)
            for name, (value, empty, _) in fields.items()
        }
        self.helps = {name: text for name, (_, _, text) in fields.items()}
        set_titles(self, "Sweep", "↑↓ move · Enter starts")

    def compose(self) -> ComposeResult:
        for name, field in self.inputs.items():
            yield Static(name)
            yield field

    def request(self) -> SweepRequest:
        chip, section = self._session.chip, self._session.profile.board
        texts = {name: " ".join(field.value.split()) for name, field in self.inputs.items()}
        self._session.last_sweep = {name: field.value for name, field in self.inputs.items()}
        settings = name_value_pairs(texts["Settings"].split(), "gain=500uA")
        if texts["LEDs"] and not any(
            ldo.name == texts["Control"].lower() for ldo in chip.of_kind("ldo")
        ):
            settings.append((chip.enable.name, texts["LEDs"]))
        vin_nv = parse_quantity(texts["VIN"], "V") if texts["VIN"] else None
        section = replace(section, serial=texts["Serial"], vin_nv=vin_nv)
        plan = plan_sweep(chip, texts["Control"], settings, section, texts["From"], texts["To"])
        path = user_path(self.inputs["File"].value.strip()) if texts["File"] else None
        return SweepRequest(
            plan, texts["Meter"], parse_quantity(texts["Settle"], "s"), texts["Note"], path
        )
