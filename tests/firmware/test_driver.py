"""Each chip's exported driver, compiled, and heard by the simulated chip."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from benchctl.chips.catalog import load_chip
from benchctl.transports.simulator.chip import SimulatedChip
from tests.firmware.running import STRICT, edges_of, export, i2c_edges, needs_gcc, run
from tests.helpers import ROOT, write_file
from tests.tui.driving import running

pytestmark = needs_gcc
SETTINGS = {  # and the registers that are not 0, from the datasheets' tables
    "sc624": ("main=10mA fade=8ms leds=1-4 ldo1=2.8V ldo2=1.5V", {0: 0xF3, 1: 0x0F, 3: 0x46}),
    "sc644": (
        "banks=1-4/5-6 main=10mA sub=25mA fade=16ms leds=all ldo1=2.8V",
        {0: 0x3F, 1: 0x12, 2: 0x1F, 5: 0x06, 9: 0x05, 10: 0x02},
    ),
    "sc653": ("main=25mA leds=1,4 ldo2=1.2V", {0: 0x1F, 1: 0x09, 3: 0x07}),
    "sc662": ("main=0x12 leds=all", {0: 0x3F, 1: 0x12}),
}


def hear(name, edges):
    chip = SimulatedChip(load_chip(name))
    chip.hear(edges, edges[-1][0])
    registers = {address: value for address, value in chip.state.registers.items() if value}
    return registers, chip.take_warnings()


@pytest.mark.parametrize("name", SETTINGS)
def test_the_chip_ends_as_exported_with_any_delay_that_the_file_says_will_do(cli, name):
    settings, registers = SETTINGS[name]
    source = export(cli, f"{name} {settings}")
    calls, words = run(source, name), " ".join(source.replace("\n *", "").split())
    short, long = map(int, re.search(r"(\d+)% short or up to (\d+)% long", words).groups())
    assert short >= 20 and long >= 20
    for pace in (1, 1.2, 1 - short / 100, 1 + long / 100):
        assert hear(name, edges_of(calls, pace)) == (registers, ()), pace
    for pace in (0.98 - short / 100, 1.05 + long / 100):
        assert hear(name, edges_of(calls, pace))[1], pace


def test_the_value_n_is_n_plus_one_pulses_and_all_are_masked(cli):
    calls = run(export(cli, "sc644"), "sc644", "sc644_write(0, 63); sc644_write(32, 0)")
    masked = calls[calls.index(("mask", 1)) : calls.index(("mask", 0))]
    assert masked.count(("pin", 0)) == calls.count(("pin", 0)) == 1 + 64


@pytest.mark.parametrize(("name", "level"), [("sc644", "1, 5"), ("sc624", "0, 0xE1")])
def test_a_level_that_is_written_straight_after_init_is_not_lost_in_the_fade(cli, name, level):
    source = export(cli, f"{name} {SETTINGS[name][0]}")
    calls = run(source, name, f"name_init(); name_write({level})")
    registers, warnings = hear(name, edges_of(calls, 0.8))
    address, value = (int(number, 0) for number in level.split(","))
    assert (registers[address], warnings) == (value, ())


def test_an_enable_pin_has_its_level_before_its_ldo_is_written(cli):
    source = export(cli, "sc653 ldo1=3.3V enl1=off")
    calls = run(source, "sc653")
    assert "NEED ENL1 LOW" in source and ("ENL2", 1) in calls
    assert calls.index(("ENL1", 0)) < calls.index(("mask", 1))


def test_the_sc620_is_reset_from_any_state_and_a_failure_is_returned(cli):
    source, chip = (
        export(cli, "sc620 gain=500uA led2=9mA leds=2"),
        SimulatedChip(load_chip("sc620")),
    )
    chip.state = chip.state.with_codes({"leds": 0xFF, "led1": 50, "gain": 0})
    report = 'printf("result %d\\n", name_init())'
    calls = run(source, "sc620", report)
    for edge in i2c_edges(calls):
        chip.hear_i2c(*edge)
    assert chip.state.registers == dict.fromkeys(range(1, 9), 1) | {0: 0x02, 2: 0x12, 9: 0x0F}
    assert (calls[0], calls[-1], chip.take_warnings()) == (("i2c", 0x70, 0, 0), ("result", 0), ())
    assert run(source, "sc620", report, failing_call=2)[2:] == [("result", -5)]


def test_a_users_own_chip_gets_a_driver_whatever_its_file_calls_things(cli):
    own = (ROOT / "tests/fixtures/xl100.yaml").read_text()
    for old in ("Control", "Level"):
        own = own.replace(f"name: {old}", "name: '*/ é ??/ 2'")
    write_file("xl.yaml", own)
    calls = run(export(cli, "xl.yaml glow=8mA leds=1"), "xl100")
    assert calls[-2:] == [("i2c", 0x2A, 0x11, 3), ("i2c", 0x2A, 0x10, 1)]
    timing = "pulse_low: {min: 20 us, max: 30 us}, address_hold: {min: 2 ms, max: 3 ms}"
    bus = f"{{type: sempulse, timing: {{{timing}}}}}"
    write_file("xl.yaml", own.replace("{type: i2c, address: 0x2A}", bus))
    calls = run(export(cli, "xl.yaml glow=8mA leds=1"), "xl100")
    assert hear("xl.yaml", edges_of(calls, 1.2)) == ({0x10: 1, 0x11: 3}, ())


@pytest.mark.skipif(not shutil.which("avr-gcc"), reason="needs avr-gcc")
@pytest.mark.parametrize("name", [*SETTINGS, "sc620"])
def test_it_compiles_for_an_8_bit_avr(cli, name):
    write_file("d.c", export(cli, f"{name} {SETTINGS.get(name, ['leds=1'])[0]}"))
    subprocess.run(["avr-gcc", "-mmcu=attiny85", "-Os", *STRICT, "-c", "d.c"], check=True)


@pytest.mark.parametrize(("name", "rule"), [("sc644", "N + 1"), ("sc620", "address 0x70")])
def test_the_plain_array_says_the_rule_and_compiles(cli, name, rule):
    source = cli(f"export {name} leds=1").out
    assert rule in source and ("500 us to 5 ms" in source) == (name == "sc644")
    subprocess.run(["gcc", "-std=c99", "-c", write_file("a.c", source)], check=True)


async def test_the_app_exports_it_with_the_ldos_in_the_order_in_which_they_rose():
    async with running("sc644") as user:
        for ldo in ("ldo3", "ldo1"):
            await user.command(f"{ldo} 2.8V")
        await user.command("Export C driver")
        await user.answer("Export a C driver")
        await user.until("Saved sc644.c")
    source = Path("sc644.c").read_text()
    assert re.findall(r"write\(SC644_REG_(\w+)", source) == ["LDO3", "LDO1"]
