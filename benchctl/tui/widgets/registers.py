"""The registers in hex and binary, with their fields."""

from collections.abc import Callable

from benchctl.chips.model import Register
from benchctl.chips.state import ChipState
from benchctl.tui.widgets.lines import Line, fit, set_titles
from benchctl.tui.widgets.listing import Listing

MAX_ROW_WIDTH = 76


class Registers(Listing):
    def __init__(self, state: ChipState, editable: bool) -> None:
        super().__init__()
        self._state, self._editable = state, editable
        self.edit: Callable[[Register], None] = lambda _: None
        self._registers = list(state.chip.registers.values())
        set_titles(self, "Registers", "Enter types a raw value · r leaves" if editable else "")

    def show(self, state: ChipState) -> None:
        if state.registers != self._state.registers:
            self._state = state
            self.redraw()

    @property
    def row_count(self) -> int:
        return len(self._registers)

    def row(self, index: int, width: int) -> Line:
        register, bit_count = self._registers[index], self._state.chip.bus.data_bits
        value = self._state.registers.get(register.address)
        fields = " ".join(
            f"{name}={'?' if value is None else bits.extract(value)}"
            for name, bits in register.fields.items()
        )
        raw = f"??h {'?' * bit_count}" if value is None else f"{value:02X}h {value:0{bit_count}b}"
        room = min(width, MAX_ROW_WIDTH) - len(raw) - 7
        name = register.name if len(fields) + len(register.name) < room else ""
        return [
            (f"{register.address:02X}h  ", "dim"),
            (f"{raw}  ", "error" if value is None else "plain bold"),
            (fit(fields, room - len(name)), "plain"),
            (name, "dim"),
        ]

    def on_focus(self) -> None:
        self.move_to(self.cursor or 0)

    def on_blur(self) -> None:
        if self.screen.is_active and self.screen.focused is not None:
            self.move_to(None)

    def press(self, key: str) -> bool:
        if key == "enter" and self._editable:
            self.edit(self._registers[self.cursor or 0])
            return True
        # Past either end, the arrows move on to the next widget.
        at_end = {"up": 0, "down": self.row_count - 1}.get(key, -1) == self.cursor
        return not at_end and super().press(key)

    def move_by(self, rows: int) -> None:
        self.move_to((self.cursor or 0) + rows)
