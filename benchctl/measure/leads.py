"""What lies between the supply and the chip: leads that lose voltage, and other parts that draw."""

from benchctl.base.quantities import MILLI, ONE
from benchctl.instruments.instrument import Reading

ORDINARY_NOHM = 1 * ONE  # the most that two leads and an ammeter's shunt usually come to
SUPPLY_DOUBT_NV = 20 * MILLI  # of a supply's own voltmeter, or its setting
LEAD_DOUBT = 0.2  # as a share of a stated resistance
FIXTURE_DOUBT = 0.3  # as a share of a stated current, which also varies with VIN
WOULD_SETTLE = "A `vin` meter, or lead_resistance in the bench file, would settle it"


def lead_drop(lead_nohm: int | None, drawn_na: float, simulated: bool) -> Reading:
    """How far the chip's VIN is below the supply's. Unknown leads lose nothing, or up to much."""
    if simulated:
        return Reading(0, 0)
    if lead_nohm is None:
        return Reading(0, SUPPLY_DOUBT_NV + round(drawn_na * ORDINARY_NOHM / ONE))
    drop_nv = drawn_na * lead_nohm / ONE
    return Reading(round(drop_nv), SUPPLY_DOUBT_NV + round(LEAD_DOUBT * abs(drop_nv)))


def chips_own(drawn: Reading, fixture_na: int) -> Reading:
    """An input current, less what the board draws without the chip."""
    doubt_na = round(FIXTURE_DOUBT * fixture_na)
    return drawn._replace(value=drawn.value - fixture_na, offset=drawn.offset + doubt_na)
