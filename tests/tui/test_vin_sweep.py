from pathlib import Path

from benchctl.bench.benchfile import find_bench
from benchctl.chips.catalog import load_chip
from benchctl.measure.vin_sweep.table import read_vin_runs
from tests.helpers import write_file
from tests.tui.driving import running
from tests.virtual.usb import Adapter


async def test_vin_is_offered_only_with_a_supply():
    async with running("sc662") as user:
        await user.press("j")
        await user.pick("Sweep the supply needs a bench with a supply", "5")
        await user.until("This tab has no bench")


async def test_a_sweep_of_vin_lists_the_mode_changes_and_puts_the_supply_back():
    async with running("sc662", bench=find_bench("sim")) as user:
        await user.job("Sweep the supply")
        await user.until("49 points: 4.2 V to 3 V")
        await user.press("enter")
        await user.until("Hysteresis, 1x and 1.5x: 250 mV")
        for shown in ("1x to 1.5x at 3.2", "Input in mA, simulated", "mode change", "49 of 49"):
            await user.until(shown)
        await user.press("p")
        await user.until("Pump efficiency")
        await user.press("r")
        await user.answer("Save the report")
        await user.until("Open it in a browser")
        assert "2 mode changes" in Path("sc662-vin.html").read_text("utf-8")
        assert (user.settings["leds"], user.session.bench.vin_nv) == ("none", 3.7e9)
    (run,) = read_vin_runs(Path("sc662-vin.csv"))
    assert (run.complete, run.conditions.nominal_leds_na) == (True, 72e6)


async def test_a_typed_sweep_of_vin_stops_and_resumes():
    bench = find_bench(write_file("b.yaml", "{supply: sim, meters: {vout: manual}}"))
    async with running("sc644", bench=bench) as user:
        await user.job("Sweep the supply")
        await user.press("enter")
        await user.answer("[1/25] Falling. At 4.2 V", "4,15")
        await user.answer("[2/25] Falling. At 4.1 V", "q")
        await user.pick("Stopped", "n")
        await user.press("enter")
        await user.answer("[2/25] Falling. At 4.1 V", "4.05")
        await user.answer("[3/25]", "q")
        await user.until("2 of 25")
    async with running("sc644", bench=bench) as user:
        await user.press("j")
        await user.pick("Go on with        sc644-vin.csv", "8")
        await user.pick("Enter goes on", "enter")
        await user.until("[3/25]")
    (run,) = read_vin_runs(Path("sc644-vin.csv"))
    assert [reading.values["vout"] for reading in run.readings] == [4.15e9, 4.05e9]


async def test_a_sweep_by_hand_takes_one_line_a_point_and_queries_and_corrects_them():
    bench = find_bench(
        write_file("b.yaml", "{supply: manual, meters: {input: manual, leds: manual}}")
    )
    Adapter(load_chip("sc662"))
    async with running("sc662", bench=bench) as user:
        await user.connect_with_hand_supply()
        await user.job("Sweep the supply")
        await user.fill(legs=["end"], at=[*"4.2 3,7 3.3 3.1", "enter"])
        await user.answer("Set the supply to 4.2 V, then press Enter", "")
        await user.answer("[1/4] Falling. At 4.2 V, type input (mA) and leds (mA)", "73.9 72.0")
        await user.answer("Set the supply to 3.7 V, and type", "7.39 72.0")
        await user.answer("An input of 7.39 mA is less than the 72 mA", "leds 72.1 iin 73.8")
        await user.answer("[3/4]", "4.2: 73.7 72.2")
        await user.answer("The row at 4.2 V, falling, is corrected", "73.9 72.0")
        await user.answer("[4/4]", "110.2 72.0")
        await user.answer("That was the last point", "")
        await user.answer("Set the supply to 3.7 V", "")
        await user.until("1x to 1.5x at 3.20 V")
    (run,) = read_vin_runs(Path("sc662-vin.csv"))
    assert [(r.vin_nv / 1e9, r.values["input"] / 1e6) for r in run.readings] == [
        (4.2, 73.7),
        (3.7, 73.8),
        (3.3, 73.9),
        (3.1, 110.2),
    ]
    assert run.complete and run.readings[0].values["leds"] == 72.2e6
    assert run.readings[0].input_offset_na == 368_500  # 0.5% of the corrected reading
