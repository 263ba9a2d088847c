"""A driver's named codes and its function for each control, and its header."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.firmware.running import STRICT, edges_of, export, needs_gcc, run
from tests.firmware.test_driver import hear
from tests.helpers import ROOT, write_file

pytestmark = needs_gcc
CHIPS = ("sc620", "sc624", "sc644", "sc653", "sc662")
LIMITED = "{chip: sc644, board: {leds: 1-4, max_current: 15 mA, max_ldo1: 2.8 V}}"


def after(cli, line, statements, pace=1.0):
    """The registers that are not 0, and the simulated chip's warnings."""
    name = line[:5]
    return hear(name, edges_of(run(export(cli, line), name, f"name_init(); {statements}"), pace))


def i2c_writes(cli, line, statements):
    calls = run(export(cli, line), "sc620", f'name_init(); puts("go"); {statements}')
    return [call[-2:] for call in calls[calls.index(("go",)) + 1 :]]


@pytest.mark.parametrize(
    ("name", "statements", "registers"),
    [
        (
            "sc624",
            "name_set_ldo1(SC624_LDO1_2V8); name_set_ldo2(SC624_LDO2_1V5);"
            "name_set_fade(SC624_FADE_8MS); name_set_main(SC624_MAIN_10MA)",
            {0: 0xF3, 3: 0x46},
        ),
        (
            "sc644",
            "name_set_main(SC644_MAIN_12MA); name_set_sub(SC644_SUB_0MA5);"
            "name_set_banks(SC644_BANKS_1234_56); name_set_leds(SC644_LEDS_1 | SC644_LEDS_6);"
            "name_set_fade(SC644_FADE_16MS); name_set_sub_fade(SC644_SUB_FADE_32MS)",
            {0: 0x21, 1: 0x14, 2: 0x04, 9: 0x0D, 10: 0x02},
        ),
        ("sc653", "name_set_ldo2(SC653_LDO2_1V2); name_set_leds(SC653_LEDS_ALL)", {1: 15, 3: 7}),
        (
            "sc662",
            "name_set_pump(SC662_PUMP_1MHZ); name_set_banks(SC662_BANKS_1256_3_4);"
            "name_set_third(SC662_THIRD_0MA05)",
            {3: 0x01, 5: 0x0B},
        ),
    ],
)
def test_a_control_is_set_by_name_and_its_register_keeps_the_others(
    cli, name, statements, registers
):
    assert after(cli, name, statements) == (registers, ())


def test_a_plain_write_keeps_the_copy_true(cli):
    statements = "name_write(3, 0x40); name_set_ldo1(SC624_LDO1_2V8)"
    assert after(cli, "sc624", statements) == ({3: 0x46}, ())


def test_a_code_past_a_limit_has_no_name_and_is_not_sent(cli):
    write_file("p.yaml", LIMITED)
    source = export(cli, "sc644 --profile p.yaml")
    names = set(re.findall(r"SC644_(\w+) = ", source))
    assert {"MAIN_15MA", "LDO1_2V8", "LEDS_4"} <= names
    assert not {"MAIN_16MA", "LDO1_2V9", "LEDS_5"} & names
    every_code = "for (int code = 0; code < 256; code++) { name_set_%s((uint8_t)code); }"
    for control, sent in {"main": 1 + 20, "ldo1": 1 + 10, "leds": 16}.items():
        calls = run(source, "sc644", every_code % control)
        assert calls.count(("mask", 1)) == sent
    assert after(cli, "sc644 --profile p.yaml", every_code % "main")[0] == {1: 0x17}


@pytest.mark.parametrize(("name", "level"), [("sc624", 0), ("sc644", 1), ("sc653", 0)])
def test_no_level_is_lost_in_a_fade_even_with_a_short_delay(cli, name, level):
    statements = "".join(f"name_set_main({code});" for code in (31, 0, 20, 4, 9))
    registers, warnings = after(cli, f"{name} fade=32ms leds=1", statements, pace=0.8)
    assert (registers[level] & 0x1F, warnings) == (9, ())


def test_off_darkens_the_leds_and_drops_the_rails_and_keeps_the_level(cli):
    line = "sc644 main=10mA leds=all ldo1=2.8V ldo4=1.8V"
    assert after(cli, line, "name_off()") == ({1: 0x12}, ())


def test_an_sc620s_limit_binds_level_times_gain_whichever_changes(cli):
    write_file("p.yaml", "{chip: sc620, board: {max_current: 10 mA}}")
    statements = (
        "name_set_led2(SC620_LED2_MAX); name_set_led2(41);"
        'printf("refused 0 %d\\n", name_set_gain(SC620_GAIN_500UA) == SC620_REFUSED);'
        "name_set_led2(20); name_set_gain(SC620_GAIN_500UA); name_set_led1(21); name_off()"
    )
    writes = i2c_writes(cli, "sc620 gain=250uA --profile p.yaml", statements)
    assert writes == [(2, 40), (0, 1), (2, 20), (9, 15), (0, 0)]


def test_the_limit_holds_on_a_fresh_sc620_even_if_init_is_forgotten(cli):
    write_file("p.yaml", "{chip: sc620, board: {max_current: 10 mA}}")
    calls = run(
        export(cli, "sc620 --profile p.yaml"), "sc620", "name_set_led1(36); name_set_led1(35)"
    )
    assert calls == [("i2c", 0x70, 1, 35)]


def test_a_users_own_chip_gets_its_functions(cli):
    write_file("xl.yaml", (ROOT / "tests/fixtures/xl100.yaml").read_text())
    statements = "name_init(); name_set_rail(XL100_RAIL_1V8); name_set_glow(2); name_set_leds(5)"
    calls = run(export(cli, "xl.yaml"), "xl100", f"{statements}; name_off()")
    assert [call[2:] for call in calls[-4:]] == [(16, 0x20), (16, 0x25), (16, 0x20), (16, 0)]


@pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")
@pytest.mark.parametrize("name", CHIPS)
@pytest.mark.parametrize("compiler", ["gcc", "g++"])
@pytest.mark.sampled
def test_it_links_beside_a_second_file_that_has_the_header(cli, name, compiler):
    assert cli(f"export {name} --driver --out {name}.c").status == 0
    assert cli(f"export {name} --header --out {name}.h").status == 0
    own = f"void {name}_pin(int) {{}} void {name}_delay_us(uint32_t) {{}}"
    if name == "sc620":
        own = "int sc620_i2c_write(uint8_t a, uint8_t r, uint8_t v) { return 0; }"
    own = own.replace("(int)", "(int high)").replace("(uint32_t)", "(uint32_t us)")
    calls = f"{name}_init(); {name}_set_leds({name.upper()}_LEDS_ALL); {name}_off();"
    write_file("main.c", f'#include "{name}.h"\n{own}\nint main(void) {{ {calls} return 0; }}\n')
    subprocess.run(["gcc", *STRICT, "-c", f"{name}.c"], check=True)
    subprocess.run([compiler, "main.c", f"{name}.o", "-o", "main"], check=True)
    subprocess.run(["./main"], check=True)


def test_the_driver_and_its_header_are_two_commands(cli):
    result = cli("export sc644 --driver --header --out a.c")
    assert result.status == 2 and not Path("a.c").exists()


@pytest.mark.skipif(not shutil.which("arm-none-eabi-gcc"), reason="needs arm-none-eabi-gcc")
@pytest.mark.parametrize("core", ["cortex-m0", "cortex-m4"])
def test_semwire_masks_interrupts_on_a_cortex_m_and_puts_the_mask_back(cli, core):
    write_file("d.c", export(cli, "sc624"))
    options = [f"-mcpu={core}", "-mthumb", "-ffreestanding", "-Os", *STRICT]
    subprocess.run(["arm-none-eabi-gcc", *options, "-c", "d.c"], check=True)
    listing = subprocess.check_output(["arm-none-eabi-objdump", "-d", "d.o"], text=True)
    assert re.findall(r"\b(mrs|cpsid|msr)\b", listing) == ["mrs", "cpsid", "msr"]
