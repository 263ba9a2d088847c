import os
import subprocess
import sys
from pathlib import Path

import pytest

from benchctl.chips.catalog import load_chip
from benchctl.cli.main import COMMANDS, main
from tests.helpers import write_file
from tests.virtual.usb import Adapter


def test_apply_prints_the_documented_events(cli):
    reset, _, main_write, _, state = cli("apply sc644 main=10 mA leds=1-4 ldo1=2V8 --json").events
    assert reset["event"] == "reset"
    expected = {
        "event": "write",
        "chip": "sc644",
        "register": 1,
        "value": 18,
        "meaning": "main = 10 mA",
        "address_edges": 2,
        "data_edges": 19,
        "status": "simulated",
    }
    assert expected.items() <= main_write.items()
    assert (state["leds_ma"], state["ldos_v"]) == ([10, 10, 10, 10, 0, 0], [2.8, 0, 0, 0])
    assert state["registers"]["0x01"] == 18


def test_write_keeps_its_order_sends_no_reset_and_claims_only_what_it_knows(cli):
    Adapter(load_chip("sc644"))
    result = cli("write sc644 0=3 01h=0b10010 --json --device ftdi")
    assert (result.writes, result.of("reset")) == ([(0, 3), (1, 18)], [])
    state = result.events[-1]
    assert state["registers"] == {"0x00": 3, "0x01": 18}
    assert (state["leds_ma"], state["ldos_v"]) == ([10, None, 0, 0, 0, 0], [None] * 4)


def test_a_forced_sc620_level_shows_as_50_with_a_warning(cli):
    result = cli("write sc620 9=15 1=63 0=1 --force --json")
    assert result.events[-1]["leds_ma"][0] == 25 and len(result.of("warning")) == 1


def test_read_changes_nothing(cli):
    adapter = Adapter(load_chip("sc620"))
    cli("apply sc620 gain=500uA led2=3mA leds=2 --device ftdi")
    adapter.engine.writes.clear()
    result = cli("read sc620 --json --device ftdi")
    assert len(result.of("read")) == 10 and result.events[-1]["leds_ma"][1] == 3
    assert adapter.engine.writes == [] and not adapter.engine.is_off


def test_the_simulator_says_so_and_the_environment_sets_the_default(cli, monkeypatch):
    assert "SIMULATED" in cli("off sc644").out
    monkeypatch.setenv("BENCHCTL_DEVICE", "ftdi")
    assert cli("off sc644").status == 3
    assert cli("off sc644 --device sim").status == 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("apply sc645 main=1mA", "Did you mean sc6"),
        ("apply sc644 leds=1 ldo1=2.85V", "2.8 V (0x06) and 2.9 V (0x05)"),
        ("apply sc644 main=1mA main=2mA", "twice"),
        ("apply sc644 main", "needs a name and a value"),
        ("apply sc644 main=25mA --profile sc644-phone", "max_current"),
        ("apply sc644 --vcd taken.vcd", "exists"),
        ("apply sc644 --speed 1ms", "900 ns to 225 us"),
        ("apply sc644 --jsno", "--help"),
        ("write sc644 0=1 3=0", "no register 0x03"),
        ("write sc644 0=1 1=2", "--force"),
        ("write sc644 1=0x20", "reserved bits"),
        ("write sc644 1=64 --force", "0 to 63"),
        ("write sc644 5=1 --force --profile sc644-phone", "max_ldo1"),
        ("apply sc644 --profile=", "is empty"),
        ("apply sc644 --log same --vcd same", "two outputs"),
        ("read sc644", "write-only"),
        ("aply sc644", "Did you mean apply"),
        ("--ascii apply sc644", "options follow the command"),
        ("--chip sc644", "needs a terminal"),
    ],
)
def test_bad_input_exits_2_with_the_adapter_untouched(cli, line, words):
    adapter = Adapter(load_chip("sc644"))
    write_file("taken.vcd", "mine")
    result = cli(f"{line} --device ftdi")
    assert (result.status, result.out, adapter.controls) == (2, "", [])
    assert words in result.err


def test_chips_shows_controls_registers_and_wiring(cli):
    assert [event["chip"] for event in cli("chips --json").events] == [
        "sc620",
        "sc624",
        "sc644",
        "sc653",
        "sc662",
    ]
    text = cli("chips sc653").out
    for words in (
        "SPIF (pin 6)",
        "ADBUS5  -> ENL1 (pin 8)",
        "ENL2 (pin 9)",
        "pull-up",
        "VIN + 0.3 V",
    ):
        assert words in text


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([*command.split(), "--help"])
    assert stop.value.code == 0 and f"usage: benchctl {command}" in capsys.readouterr().out


def test_neither_apply_nor_the_api_imports_textual_or_pyftdi():
    program = (
        "import sys, benchctl, benchctl.cli.main as m; benchctl.connect('sc644').close();"
        "m.main(['apply', 'sc644']); sys.exit(bool({'textual', 'rich', 'pyftdi'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("benchctl swe", {"sweep"}),
        ("benchctl apply sc62", {"sc620", "sc624"}),
        ("benchctl --chip sc65", {"sc653"}),
        ("benchctl apply sc644 su", {"sub=", "sub_fade="}),
        ("benchctl apply sc624 ldo2=1.8", {"ldo2=1.8V"}),
        ("benchctl sweep sc653 ld", {"ldo1", "ldo2"}),
        ("benchctl decode sc620 boot", {"boot.sal", "boot.dsl", "boot.bin"}),
    ],
)
def test_the_shell_completes_chips_and_controls(line, expected):
    for name in ("boot.sal", "boot.dsl", "boot.bin"):
        write_file(name, "")
    asking = {
        "_ARGCOMPLETE": "1",
        "COMP_LINE": line,
        "COMP_POINT": str(len(line)),
        "_ARGCOMPLETE_STDOUT_FILENAME": "completions",
    }
    subprocess.run([sys.executable, "-m", "benchctl"], env=os.environ | asking, check=True)
    assert set(Path("completions").read_text().split()) == expected
