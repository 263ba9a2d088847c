import io
import sys

import pytest


@pytest.fixture
def by_hand(cli, monkeypatch):
    def sweep(line, *readings):
        typed = "".join(f"{reading}\n" for reading in readings).encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(typed)))
        return cli(f"sweep {line} --meter manual")

    return sweep


@pytest.mark.parametrize(
    ("line", "readings", "status", "said"),
    [
        ("sc662 main leds=1-6 --at 12mA", [0.001] * 6, 1, "FAIL: 6 of 6 readings not working"),
        ("sc644 main leds=1 --from 11mA --to 13mA", [0, 12, 130], 1, "FAIL: 2 of 3 readings"),
        ("sc644 main --at 12mA --vin 3.6V", [0], 1, "FAIL: 1 of 1 reading not working"),
        ("sc644 ldo1 --at off,1.8V", [3.3, 1.8], 1, "An unloaded output may hold charge"),
        ("sc624 main leds=1-4 --at judged", [12, "q"], 0, "INCOMPLETE: 3 planned points"),
        ("sc624 main --at 11.5mA,12mA", [11.5, "ol"], 0, "INCOMPLETE: 1 planned point"),
        ("sc620 led1 gain=500uA leds=1-2 --at judged --vin 3.3V", [14.0, 16.0], 1, "FAIL: 0 of 1"),
        ("sc644 main --at 12mA --vin 2.5V", [12], 0, "VIN 2.5 V is outside the SC644's range"),
        ("sc624 main --at 1mA,12mA", [-1, -12], 0, "swap the meter's leads"),
        ("sc624 main --at 12mA --temperature 25C", [13.0], 1, "FAIL: 0 of 1"),
        ("sc624 main --at 12mA --temperature -40C", [13.0], 0, "NO VERDICT"),
        ("sc644 main --at 12mA --temperature -40C", [13.0], 1, "FAIL: 0 of 1"),
        ("sc644 ldo1 --at 2.8V --load 1mA", [2.89], 1, "FAIL: 0 of 1"),
        ("sc644 ldo1 --at 2.8V --load 50mA", [2.89], 0, "PASS: 1 of 1"),
    ],
)
def test_a_sweep_by_hand_ends_with_an_honest_verdict(by_hand, line, readings, status, said):
    result = by_hand(line, *readings)
    assert said in result.out and result.status == status


@pytest.mark.parametrize(
    ("option", "said"),
    [
        ("--vin 37V", "--vin: VIN 37 V is above the SC644's absolute maximum of 6 V"),
        ("--vin -3V", "--vin: '-3V' is not a voltage"),
        ("--temperature 85", "--temperature: '85' has no unit"),
        ("--temperature -400C", "--temperature: '-400C' is below absolute zero"),
        ("--temperature 850C", "--temperature: no board works at '850C'"),
        ("--load 3V", "--load: '3V' is not a current"),
        ("--settle soon", "--settle: 'soon' is not a time"),
        ("--at 10.3mA", "--at: main: 10.3 mA is not a step"),
        ("--from 10.3mA", "--from: main: 10.3 mA is not a step"),
        ("--to 99mA", "--to: main: 99 mA is out of range"),
    ],
)
def test_an_error_names_its_option(by_hand, option, said):
    result = by_hand(f"sc644 main {option}")
    assert said in result.err and (result.status, result.out) == (2, "")


def test_the_count_comes_before_the_first_prompt_with_a_way_to_shorten_it(by_hand):
    assert (
        "174 readings: 29 points on each of 6 LEDs. --at judged takes only the 6 with a limit.\n"
        in by_hand("sc644 main leds=1-6").err
    )
    assert by_hand("sc662 main").err.splitlines()[1].endswith(" readings.")  # none has a limit


def test_a_resumed_sweep_counts_what_is_left(by_hand):
    line = "sc624 main --at 1mA,12mA,25mA --out a.csv"
    assert "3 readings.\n" in by_hand(line, 1).err
    assert "2 readings to go, of 3.\n" in by_hand(f"{line} --resume").err
