"""Keys, wiring and the present chip's controls."""

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widgets import Static

from benchctl.chips.model import Chip
from benchctl.chips.reference import control_rows
from benchctl.protocols.sempulse import SemPulse
from benchctl.transports.serial.wiring import LEVEL_WARNING, cable_wiring_text
from benchctl.transports.wiring import LOGIC_WARNING, boost_warning, wiring_text
from benchctl.tui.dialogs.dialog import Dialog
from benchctl.tui.shell.workspace import Command

_FIRST_DAY = """\
↑ ↓   choose a control
← →   change it, or type a value. An LDO waits for Enter
a     switch the LEDs on, or off
x     turn everything off
u     undo
c     connect to an adapter. Until then it is all simulated
j     set up the board and the bench, and run a job
s     save the settings
:     find any other command by its name
q     quit, which turns everything off"""
_FIRST_KEYS = "axucjs:q"
_MOVING = """\
[ ]         the previous or next chip's tab
PgUp PgDn   five steps; also Home, End, click, drag and wheel
0-9         type a value: 10 in the unit shown, 10 mA, 2V8 or 0x12
Backspace   drop an LDO option that is not yet sent
Space       switch a slider's LEDs, or the LED, pin or bit under the cursor"""
_STATUSES = """\
simulated       only the simulator heard it
sent            it left the adapter; nothing confirms that the chip took it
wire read back  the wire carried it, which does not show that the chip took it
chip read back  the chip's own register was read, and matched
FAILED          the state is unknown until you resend (e)
SemPulse edges are the address's, then the data's. The value N is N+1 edges."""


def _cable_section(chip: Chip) -> dict[str, str]:
    if not isinstance(chip.bus, SemPulse):
        return {}
    return {"Or with a serial cable": f"{cable_wiring_text(chip)}\n{LEVEL_WARNING}"}


class HelpScreen(Dialog[None]):
    BINDINGS = [
        Binding("question_mark,enter", "cancel"),
        Binding("down", "scroll(1)"),
        Binding("up", "scroll(-1)"),
        Binding("pagedown,space", "scroll(18)"),
        Binding("pageup", "scroll(-18)"),
    ]

    def __init__(self, chip: Chip, commands: Sequence[Command]) -> None:
        super().__init__("Help", "↑↓ PgDn scroll · q closes · x all off")
        self._chip, self._commands = chip, commands

    def body(self) -> ComposeResult:
        chip = self._chip
        warnings = "\n".join(filter(None, (LOGIC_WARNING, boost_warning(chip))))
        others = [each for each in self._commands if not (each.key and each.key in _FIRST_KEYS)]
        sections = {
            "The first day": _FIRST_DAY,
            f"Wiring the {chip.label}": f"{wiring_text(chip)}\n{warnings}",
            **_cable_section(chip),
            "More ways to move": _MOVING,
            "More commands": "\n".join(f"{c.key or ':'} {c.name:<15} {c.help}" for c in others),
            "Status in the log": _STATUSES,
            f"{chip.label}: {chip.title}": "\n".join(
                f"{name:<9} {values}" for name, _, values in control_rows(chip)
            ),
        }
        for heading, text in sections.items():
            yield Static(Content.assemble((heading, "bold $primary"), f"\n{text}\n"))

    def action_scroll(self, lines: int) -> None:
        self.frame.scroll_relative(y=lines, animate=False)
