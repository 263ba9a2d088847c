"""When a reading of the input current counts as disagreeing with the settings."""

import pytest

from benchctl.bench.expected_current import disagreement
from benchctl.chips.catalog import load_chip
from benchctl.chips.state import ChipState
from benchctl.chips.values import parse_settings
from benchctl.instruments.instrument import Reading

FULL = "banks=1-6 main=25mA leds=1-6"


@pytest.mark.parametrize(
    ("settings", "drawn_ma", "offset_ma", "said"),
    [
        (FULL, 154.8, 0, ""),  # the datasheet's figure for 1x
        (FULL, 230.6, 0, ""),  # and for 1.5x
        (FULL, 315, 0, ""),
        (FULL, -154.8, 0, ""),  # swapped leads
        (FULL, 0.1, 0, "power-cycled"),
        ("main=2mA leds=1", 0, 5, ""),
        ("main=2mA leds=1", 0.1, 0, "power-cycled"),
        ("leds=none", 4, 5, ""),
        ("leds=none", 45, 5, "write missed"),
        ("ldo1=2.8V", 150, 0, ""),
    ],
)
def test_only_a_current_that_no_sound_board_draws_disagrees(settings, drawn_ma, offset_ma, said):
    state = ChipState.after_reset(load_chip("sc644"))
    pairs = [tuple(setting.split("=")) for setting in settings.split()]
    state = state.with_codes(parse_settings(state, pairs))
    reading = Reading(round(drawn_ma * 1e6), 1000, offset_ma * 10**6)
    text = disagreement(state, 3_700_000_000, None, reading, leds_on_vin=True)
    assert said in text if said else text == ""
