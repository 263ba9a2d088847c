"""Settings as the ordered register writes that firmware would make, in C."""

from benchctl.board.ordering import plan_change
from benchctl.chips.model import Chip
from benchctl.chips.state import ChipState, Codes
from benchctl.chips.values import meaning
from benchctl.transports.operations import SetPin, Write


def c_source(chip: Chip, codes: Codes) -> str:
    """From a reset each bank fades once at most, so no write has to wait."""
    state, rows, pins = ChipState.after_reset(chip), [], []
    for action in plan_change(state, codes, 0):
        if isinstance(action, SetPin):
            pins.append(f" * Hold {action.name.upper()} low before the first write.")
        elif isinstance(action, Write):
            comment = meaning(state, *action)
            rows.append(f"    {{0x{action.register:02X}, 0x{action.value:02X}}}, /* {comment} */")
            state = state.with_register(*action)
    # C has no empty array, so settings at their defaults give one harmless write.
    first = next(iter(chip.registers.values()))
    rows = rows or [f"    {{0x{first.address:02X}, 0x{first.reset:02X}}}, /* its default */"]
    return "\n".join(
        [
            f"/* {chip.label} settings from benchctl.",
            f" * Reset the chip, then send these over {chip.bus.name} in this order.",
            *pins,
            " */",
            "#include <stdint.h>",
            "",
            f"static const uint8_t {chip.name}_writes[][2] = {{ /* register, value */",
            *rows,
            "};",
            "",
        ]
    )
