import io
import re
from pathlib import Path

import pytest

from benchctl.chips.catalog import load_chip
from benchctl.instruments.console import ConsolePerson
from benchctl.measure.vin_sweep.table import read_vin_runs
from tests.helpers import write_file
from tests.virtual import usb
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.pump import Pump
from tests.virtual.supplies import Keithley2450, KoradKa3005P

SWEEP = "sweep sc662 vin leds=1-6 main=12mA"


def test_the_simulated_sc662_changes_mode_where_its_datasheet_says(cli):
    write_file("b.yaml", "simulate: {led_vf: 3.22 V}")
    done = cli(f"{SWEEP} --bench b.yaml --json")
    readings, (down, up) = done.of("reading"), done.of("transition")
    assert [r["direction"] for r in readings] == ["falling"] * 25 + ["rising"] * 24
    assert (down["from_ratio"], down["to_ratio"], up["to_ratio"]) == (1, 1.5, 1)
    assert down["vin_v"] == pytest.approx(3.28, abs=0.03)
    assert up["vin_v"] - down["vin_v"] == pytest.approx(0.25, abs=0.011)
    top = readings[0]
    assert top["leds_ma"] == pytest.approx(72, rel=0.03)
    efficiency = 100 * top["vout_v"] * top["leds_ma"] / (4.2 * top["input_ma"])
    assert top["efficiency_percent"] == pytest.approx(efficiency, abs=0.01)
    assert top["simulated"]


def test_what_no_instrument_gives_is_null_or_says_what_it_rests_on(cli):
    write_file("b.yaml", "supply: sim")
    top = cli(f"{SWEEP} --bench b.yaml --step 600mV --json").of("reading")[0]
    assert (top["leds_ma"], top["vout_v"], top["efficiency_percent"]) == (None, None, None)
    assert top["rests_on"] == {
        "backlight_efficiency_percent": ["typical VF", "nominal LED current"]
    }
    assert "nominal 72 mA" in " ".join(cli(f"{SWEEP} --bench b.yaml --step 600mV").out.split())


def test_ldos_are_read_with_no_led_lit(cli):
    done = cli("sweep sc644 vin ldo1=3.3V --bench sim --step 600mV --json")
    assert [r["ldo1_v"] for r in done.of("reading")[:3]] == pytest.approx([3.3, 3.3, 3], rel=0.02)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--from 4.5V", "max_voltage of 4.2 V"),
        ("--to 2.9V", "level shifter"),
        ("--step 0V", "a step of zero"),
        ("--step 0", "a step of zero"),
        ("--step 0.5mV", "finer than the supply can set. Use 0.001 V"),
        ("--step 0.1mV", "24,001 points, and the limit is 10,000"),
        ("--from 3.9005V", "steps of 0.001 V"),
        ("--from 3.5V --to 3.5V", "Give a range"),
        ("--at 3.5V", "give 2 to 200 voltages"),
        ("--resume", "--resume goes with --out"),
        ("leds=none", "twice|nothing on"),
    ],
)
def test_bad_input_is_refused_before_anything_is_on(cli, options, named):
    done = cli(f"{SWEEP} {options} --bench sim --json")
    assert (done.status, done.events) == (2, [])
    assert re.search(named, done.err)


def test_a_range_beyond_the_chips_names_it(cli):
    write_file("b.yaml", "supply: {resource: sim, max_voltage: 6 V}")
    assert "SC662's range" in cli(f"{SWEEP} --bench b.yaml --from 5.8V").err


def test_a_step_finer_than_a_real_supplys_leaves_it_off(cli):
    with KoradKa3005P() as supply:
        write_file("b.yaml", f'supply: "{supply.resource}"')
        done = cli(f"{SWEEP} --bench b.yaml --step 5mV")
    assert (done.status, supply.history) == (2, [])
    assert "Use 0.01 V or more" in done.err


def test_a_person_can_go_back_skip_stop_and_resume(cli, monkeypatch):
    write_file("b.yaml", "{supply: sim, meters: {vout: manual}}")
    line = f"{SWEEP} --bench b.yaml --step 600mV --out v.csv"

    def typing(text, more=""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return cli(line + more)

    assert "Stopped after 2 of 5 points. Add --resume" in typing("9\nb\n4.1\ns\nq\n").out
    assert "serial not stated against serial B2" in typing("", " --resume --serial B2").err
    assert typing("3.2\n3,5 V\n4.1\n", " --resume").status == 0
    (run,) = read_vin_runs(Path("v.csv"))
    assert [r.values.get("vout", 0) / 1e9 for r in run.readings] == [4.1, 0, 3.2, 3.5, 4.1]
    assert (run.readings[1].note, run.complete, len(run.transitions)) == ("vout skipped", True, 2)


def test_a_typo_is_taken_back_as_the_prompt_says_after_the_supply_has_been_set(cli, monkeypatch):
    readings = iter(["75.1", "751", "b", "75.2", "75.3"])
    problems = {}

    def answer(_, question, problem, check):
        problems[question] = problem or problems.get(question)
        return next(readings) if "in mA" in question else ""

    monkeypatch.setattr(ConsolePerson, "ask", answer)
    write_file("b.yaml", "supply: manual")
    cli(f"{SWEEP} --bench b.yaml --at 4.2V,4V,3.8V --out v.csv")
    [(question, problem)] = [each for each in problems.items() if each[1]]
    assert question.startswith("Set the supply") and problem.endswith("b at the next reading.")
    (run,) = read_vin_runs(Path("v.csv"))
    assert [r.values["input"] / 1e6 for r in run.readings] == [75.1, 75.2, 75.3]


def test_a_knob_and_its_display_are_enough(cli, monkeypatch):
    knob = {"volts": 0, "ratio": 1}

    def answer(_, question, problem, check):
        if setting := re.match(r"Set the supply to ([\d.]+) V", question):
            knob["volts"] = float(setting[1])
            knob["ratio"] = 1 if knob["volts"] > (3.333 if knob["ratio"] == 1 else 3.555) else 1.5
        return str(round(72 * knob["ratio"] + 2)) if "in mA" in question else ""

    monkeypatch.setattr(ConsolePerson, "ask", answer)
    write_file("b.yaml", "supply: manual")
    done = cli(f"{SWEEP} --bench b.yaml --json")
    assert [t["vin_v"] for t in done.of("transition")] == [3.335, 3.555]
    assert "VIN as set" in done.of("reading")[0]["rests_on"]["backlight_efficiency_percent"]


def test_over_visa_a_fault_keeps_the_readings_and_resuming_finds_the_changes(cli):
    adapter = usb.Adapter(load_chip("sc662"))
    pump = Pump(lambda: adapter.engine.state, noise_a=0.001)
    with Keithley2450(pump.input_a) as supply, Keysight34461A(pump.input_a) as meter:
        supply.on_change = lambda on, volts: pump.follow(volts)
        write_file(
            "b.yaml", f'{{supply: "{supply.resource}", meters: {{input: "{meter.resource}"}}}}'
        )
        line = f"{SWEEP} --device ftdi --bench b.yaml --out v.csv --step 200mV --json"
        meter.text = lambda amps: "garbage" if len(supply.history) == 11 else f"{amps:E}"
        failed = cli(line)
        assert (failed.status, any(adapter.engine.state.leds_na())) == (3, False)
        assert "The readings so far are in v.csv" in failed.err
        assert len(read_vin_runs(Path("v.csv"))[0].readings) == 8
        done = cli(f"{line} --resume")
        assert (supply.output.on, supply.output.volts) == (True, 3.7)
    assert (done.status, any(adapter.engine.state.leds_na())) == (0, False)
    found_v = [t["vin_v"] for t in done.of("transition")]
    assert found_v == pytest.approx([3.517, 3.123, 3.388, 3.742], abs=0.0051)
    assert not done.of("reading")[0]["simulated"]
