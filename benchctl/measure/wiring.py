"""Proving the ammeters against each other, so that a wrong lead is not blamed on the board."""

from collections.abc import Mapping

from benchctl.base.quantities import about, format_quantity
from benchctl.chips.leds import numbers
from benchctl.chips.state import ChipState
from benchctl.instruments.instrument import InstrumentError, Reading
from benchctl.instruments.roles import INPUT, LEDS, SUPPLY
from benchctl.measure.led_step import choose_step
from benchctl.measure.station import Station

CLEAR, ABSENT = 0.5, 0.15  # shares of a step in the LEDs' current
STARVED = 1.05  # LEDs that take so much more at a higher VIN were short of voltage
_NAMES = {SUPPLY: "supply's own ammeter", INPUT: "input ammeter", LEDS: "leds ammeter"}


def prove_wiring(station: Station, fitted: int) -> None:
    """Light the `fitted` LEDs, and raise if the bench misreads them. It asks a person nothing."""
    bench, board, chip = station.bench, station.board, station.chip
    automatic = {role for role, meter in bench.meters.items() if not meter.by_hand}
    automatic |= {SUPPLY} if bench.supply and not bench.supply.by_hand else set()
    roles = [role for role in _NAMES if role in automatic]
    state = ChipState.after_reset(chip)
    codes = {gain.name: gain.choices[-1] for gain in chip.of_kind("gain")}
    levels = {bank.name: bank for led in numbers(fitted) if (bank := state.bank_of(led))}
    if not (roles and levels):
        return
    count, level = fitted.bit_count(), next(iter(levels.values()))
    step = choose_step(
        state.with_codes(codes), level, count, board.limits, 0, bench.file.current_limit_na
    )
    if step is None:
        return

    def read(code: int) -> dict[str, Reading]:
        board.change({**codes, **dict.fromkeys(levels, code), chip.enable.name: fitted})
        answers = station.read_all(dict.fromkeys(roles, ""))
        return {role: found for role, found in answers.items() if isinstance(found, Reading)}

    board.reset()
    dim, lit = read(step.low_code), read(step.high_code)
    rises = {role: lit[role].value - dim[role].value for role in roles if role in {*dim} & {*lit}}
    pumped = chip.supply is None or chip.supply.pump is not None
    _compare(rises, lit, step.rise_na, pumped)
    top_nv, vin_nv = bench.file.vin_range_nv(chip)[1], bench.vin_nv
    if not pumped and SUPPLY in lit and vin_nv < top_nv:
        station.set_vin(top_nv)
        role, higher = [*lit][-1], read(step.high_code)
        station.set_vin(vin_nv)
        if (
            role in higher
            and higher[role].value - 2 * higher[role].resolution
            > STARVED * lit[role].value + ABSENT * step.rise_na / count
        ):
            vin, top = format_quantity(vin_nv, "V"), format_quantity(top_nv, "V")
            raise InstrumentError(
                f"VIN {vin} is too low for these LEDs: they take {about(lit[role].value, 'A')}, "
                f"and {about(higher[role].value, 'A')} at {top}. Give --vin {top.replace(' ', '')}."
            )
    board.reset()


def _compare(
    rises: Mapping[str, int], lit: Mapping[str, Reading], step_na: int, pumped: bool
) -> None:
    """Without a pump the LEDs may have a supply of their own, and VIN need not show them."""
    for role, rise_na in rises.items():
        if rise_na + 2 * lit[role].resolution < -CLEAR * step_na:
            raise InstrumentError(f"the {_NAMES[role]} reads backwards. Swap its leads.")
        witnesses = (other for other in rises if pumped or other != LEDS)
        seen = [other for other in witnesses if rises[other] > CLEAR * step_na]
        if seen and role != SUPPLY and abs(rise_na) + lit[role].resolution < ABSENT * step_na:
            raise InstrumentError(
                f"the {_NAMES[role]} shows nothing of a {about(rises[seen[0]], 'A')} step that the "
                f"{_NAMES[seen[0]]} shows. Check its jack, its fuse and where it is wired."
            )
    if pumped and {INPUT, LEDS} <= lit.keys():
        drawn, leds = lit[INPUT], lit[LEDS]
        if drawn.value + drawn.doubt < leds.value - leds.doubt:
            raise InstrumentError(
                f"the LEDs cannot take {about(leds.value, 'A')} of an input of "
                f"{about(drawn.value, 'A')}. Swap input and leds in the bench file."
            )
