import pytest

from benchctl.chips.catalog import load_chip
from benchctl.chips.estimate import estimate
from benchctl.chips.state import ChipState
from benchctl.chips.values import parse_settings


def at(name, vin_v, vf_v, **settings):
    state = ChipState.after_reset(load_chip(name))
    state = state.with_codes(parse_settings(state, settings.items()))
    return estimate(state, round(vin_v * 1e9), round(vf_v * 1e9))


@pytest.mark.parametrize(
    ("name", "leds", "main", "vf_v", "vin_v", "above", "below"),
    [
        ("sc624", "1-4", "10mA", 3.2, 3.27, 1, 1.5), ("sc624", "1-4", "10mA", 4.0, 2.92, 1.5, 2),
        ("sc644", "1-5", "10mA", 3.2, 3.22, 1, 1.5), ("sc644", "1-5", "10mA", 4.2, 2.91, 1.5, 2),
        ("sc653", "1-4", "10mA", 3.2, 3.27, 1, 1.5), ("sc653", "1-4", "10mA", 4.0, 2.92, 1.5, 2),
        ("sc662", "1-6", "12mA", 3.22, 3.28, 1, 1.5), ("sc662", "1-6", "12mA", 4.2, 3.14, 1.5, 2),
    ],
)  # fmt: skip
def test_the_pump_changes_mode_where_the_datasheet_says(
    name, leds, main, vf_v, vin_v, above, below
):
    assert at(name, vin_v + 0.01, vf_v, leds=leds, main=main).ratio == above
    assert at(name, vin_v - 0.01, vf_v, leds=leds, main=main).ratio == below


def test_input_current_is_load_times_ratio_plus_quiescent():
    assert at("sc644", 4.2, 3.2, leds="all", main="25mA").input_ma == pytest.approx(150 + 4.8)
    assert at("sc644", 3.0, 3.2, leds="all", main="25mA").input_ma == pytest.approx(225 + 5.6)
    assert at("sc653", 3.7, 3.2, leds="all", main="5mA").input_ma == pytest.approx(20 + 3.8)
    assert at("sc624", 3.7, 3.2, ldo1="2.8V", ldo2="1.8V").input_ma == pytest.approx(0.22)


def test_die_rise_is_the_loss_times_thermal_resistance():
    found = at("sc662", 4.2, 3.2, leds="all", main="25mA")
    assert found.rise_c == pytest.approx((4.2 * 0.1515 - 3.2 * 0.150) * 78)


@pytest.mark.parametrize(("name", "rated_above_v"), [("sc624", 3.4), ("sc653", 3.2)])
def test_the_pumps_rating_holds_only_above_its_vin(name, rated_above_v):
    assert at(name, rated_above_v + 0.01, 3.2, leds="all", main="25mA").warnings == ()
    assert at(name, rated_above_v, 3.2, leds="all", main="10mA").warnings == ()
    found = at(name, rated_above_v, 3.2, leds="all", main="25mA")
    assert found.warnings == ("load above pump rating",)


def test_an_exceeded_rating_is_warned_of():
    assert at("sc644", 3.7, 3.2).warnings == ()
    assert at("sc644", 2.5, 3.2).warnings == ("VIN outside 2.9-5.5 V", "3.3 V pins > VIN+0.3 V")
    assert at("sc644", 3.3, 3.2, ldo1="3.3V").warnings == ("LDO1 is in dropout",)
    assert at("sc620", 3.0, 3.2, leds="1").warnings == ("VIN too low for LEDs",)
