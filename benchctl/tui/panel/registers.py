"""The registers in hex and binary, with what their fields mean and what last changed."""

from collections.abc import Callable

from benchctl.chips.model import Register
from benchctl.chips.state import ChipState
from benchctl.chips.values import describe
from benchctl.tui.widgets.lines import Line, fit, set_titles
from benchctl.tui.widgets.listing import Listing

MAX_ROW_WIDTH = 76
BITS_COLUMN = len("00h• 00h ")
CHANGED_TONE = "ok bold"


def _field_texts(state: ChipState, register: Register) -> tuple[str, str]:
    """Each control's fields and their meaning; and, for a narrow box, the meanings alone."""
    value = state.registers.get(register.address)
    if value is None:
        unknown = " ".join(f"{name}=?" for name in register.fields)
        return unknown, unknown
    rest, whole, short = dict(register.fields), [], []
    controls = [(c.bits, c) for c in state.chip.controls_in(register.address) if c.bits]
    for bits, control in sorted(controls, key=lambda pair: -pair[0].shift):
        names = [name for name, field in rest.items() if field.mask & bits.mask]
        fields = " ".join(f"{name}={rest.pop(name).extract(value)}" for name in names)
        words = describe(state, control, bits.extract(value))
        whole.append(f"{fields} ({words})")
        short.append(f"{control.name} {words}")
    others = [f"{name}={field.extract(value)}" for name, field in rest.items()]
    return "  ".join(whole + others), ", ".join(short + others)


class Registers(Listing):
    def __init__(self, state: ChipState, editable: bool) -> None:
        super().__init__()
        self._state, self._before, self._editable = state, state, editable
        self.edit: Callable[[Register], None] = lambda _: None
        self.toggle: Callable[[Register, int], None] = lambda *_: None
        self._registers = list(state.chip.registers.values())
        self._bit_count = state.chip.bus.data_bits
        self._bit = 0
        set_titles(self, "Registers")

    def show(self, state: ChipState, before: ChipState | None) -> None:
        """What differs from `before` is marked."""
        before = before or state
        if (state.registers, before.registers) != (self._state.registers, self._before.registers):
            self._state, self._before = state, before
            self.redraw()

    @property
    def row_count(self) -> int:
        return len(self._registers)

    @property
    def _selected(self) -> Register:
        return self._registers[self.cursor or 0]

    def row(self, index: int, width: int) -> Line:
        register = self._registers[index]
        value = self._state.registers.get(register.address)
        old = self._before.registers.get(register.address)
        changed = 0 if value is None or old is None else value ^ old
        room = min(width, MAX_ROW_WIDTH) - BITS_COLUMN - self._bit_count - 2
        whole, short = _field_texts(self._state, register)
        fields = whole if len(whole) <= room else short
        name = register.name if len(fields) + len(register.name) < room else ""
        raw: Line = [(f"??h {'?' * self._bit_count}", "error")]
        if value is not None:
            raw = [(f"{value:02X}h ", CHANGED_TONE if changed else "plain bold")] + [
                (str(value >> bit & 1), CHANGED_TONE if changed >> bit & 1 else "plain")
                for bit in reversed(range(self._bit_count))
            ]
        return [
            (f"{register.address:02X}h", "dim"),
            ("• " if changed else "  ", CHANGED_TONE),
            *raw,
            ("  " + fit(fields, room - len(name)), "plain"),
            (name, "dim"),
        ]

    def draw(self, width: int, height: int) -> list[Line]:
        lines = super().draw(width, height)
        if self._editable and self.cursor is not None and 0 <= self.cursor - self.top < len(lines):
            # The bit under the cursor is a gap in the cursor's bar.
            y, x = self.cursor - self.top, BITS_COLUMN + self._bit_count - 1 - self._bit
            text, tone = "".join(text for text, _ in lines[y]), "accent reverse"
            lines[y] = [(text[:x], tone), (text[x : x + 1], "warn bold"), (text[x + 1 :], tone)]
        return lines

    def move_to(self, index: int | None) -> None:
        super().move_to(index)
        if self._editable:
            set_titles(self, subtitle="" if self.cursor is None else self._hint())

    def _hint(self) -> str:
        fields = self._selected.fields.items()
        field = next((name for name, bits in fields if bits.mask >> self._bit & 1), "reserved")
        return f"←→ D{self._bit} {field} · Space toggles · Enter types"

    def on_focus(self) -> None:
        self.move_to(self.cursor or 0)

    def on_blur(self) -> None:
        if self.screen.is_active and self.screen.focused is not None:
            self.move_to(None)

    def open_box(self) -> None:
        self.edit(self._selected)

    def press(self, key: str) -> bool:
        if not self._editable or key not in ("enter", "space", "left", "right"):
            # Past either end, the arrows move on to the next widget.
            at_end = {"up": 0, "down": self.row_count - 1}.get(key, -1) == self.cursor
            return not at_end and super().press(key)
        if key == "enter":
            self.open_box()
        elif key == "space":
            self.toggle(self._selected, self._bit)
        else:
            self._bit = max(min(self._bit + (1 if key == "left" else -1), self._bit_count - 1), 0)
            self.move_by(0)
        return True

    def move_by(self, rows: int) -> None:
        self.move_to((self.cursor or 0) + rows)
