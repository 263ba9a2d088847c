"""What is said of a supply sweep whose readings are skipped, reversed or hard to believe."""

import csv
import io

import pytest

from tests.helpers import edit_csv, write_file

SWEEP = "sweep sc644 vin leds=1-6 main=12mA --bench b.yaml --at 4.2V,4V --out v.csv"
BY_HAND = "{supply: sim, meters: {input: manual, leds: manual}}"


@pytest.fixture
def swept(cli, monkeypatch):
    """Types the input's and the LEDs' current at each point. Returns the report's first line."""

    def sweep(typed):
        write_file("b.yaml", BY_HAND)
        lines = typed.replace(" ", "\n") + "\n"
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(lines.encode())))
        assert cli(SWEEP).status == 0
        return cli("report v.csv --out all.csv").out.splitlines()[0]

    return sweep


def edit_second_row(**cells):
    edit_csv("v.csv", lambda row: cells if row["vin_v"] == "4" else {})


def exported(measure, column):
    with open("all.csv", encoding="utf-8-sig", newline="") as file:
        return [row[column] for row in csv.DictReader(file) if row["measure"] == measure]


def test_readings_that_are_all_sound_have_no_verdict(swept):
    assert swept("75.1 72.4 75.2 72.4") == (
        "v: NO VERDICT: 2 readings against VIN, and 0 mode changes; no limit applies (simulated)"
    )


def test_a_skipped_reading_leaves_it_incomplete(swept):
    said = swept("75.1 72.4 75.2 s")
    assert said.startswith("v: INCOMPLETE") and "leds was not read at 4 V" in said


def test_a_skipped_reading_that_is_filled_in_later_counts(swept, cli):
    swept("75.1 72.4 75.2 s")
    edit_second_row(leds_ma="72.3")
    assert cli("report v.csv").out.startswith("v: NO VERDICT")


@pytest.mark.parametrize(
    ("typed", "meter"), [("75.1 -72.4 75.2 -72.4", "leds"), ("-75.1 72.4 -75.2 72.4", "input")]
)
def test_reversed_leads_are_named_and_give_no_efficiency(swept, typed, meter):
    said = swept(typed)
    assert said.startswith("v: INCOMPLETE") and f"{meter} reads below zero" in said
    assert exported("backlight_efficiency", "value") == []


def test_an_input_that_no_pump_could_draw_is_flagged_and_gives_no_efficiency(swept, cli):
    swept("75.1 72.4 75.2 72.4")
    edit_second_row(input_ma="752")
    assert "1 input current far off" in cli("report v.csv --out all.csv --overwrite").out
    assert exported("input", "standing") == ["no limit", "flagged"]
    assert exported("backlight_efficiency", "vin_v") == ["4.2"]


def test_leds_that_fall_short_even_at_the_highest_vin_are_named(cli):
    write_file("b.yaml", "simulate: {open_leds: 1-3}")
    assert "even at 4.2 V" in " ".join(cli(SWEEP).out.split())
    said = cli("report v.csv").out
    assert "leds is far from its nominal 72 mA even at 4.2 V" in said


def test_leds_that_give_way_only_as_vin_falls_are_not(cli):
    write_file("b.yaml", "simulate: {led_vf: 3.6 V}")
    cli("sweep sc620 vin leds=1 gain=500uA led1=15mA --bench b.yaml --at 4.2V,3V --out v.csv")
    assert "far from" not in cli("report v.csv --out all.csv").out
    top_ma, bottom_ma = map(float, exported("leds", "value"))
    assert top_ma > 14 and bottom_ma < 11
