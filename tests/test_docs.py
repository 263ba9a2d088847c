"""The manual's commands, examples and tables, held to the product."""

import re
import shlex
import subprocess
import sys

import pytest

import benchctl
from benchctl.bench.benchfile import find_bench
from benchctl.chips.catalog import load_chip
from benchctl.cli.main import COMMANDS
from benchctl.measure.code_sweep.table import TABLE
from benchctl.profiles.reader import read_profile
from benchctl.transports.ftdi.cures import UDEV_RULE
from tests import manual
from tests.firmware.emulated import needs_simavr, record
from tests.helpers import FakeClock, write_file
from tests.virtual.usb import Adapter

PAGES = {path.name: path for path in manual.PAGES}
TEXTS = {name: path.read_text("utf-8") for name, path in PAGES.items()}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", TEXTS[page], re.S)


def pages_with_commands():
    """The guide on temperature characterises a whole lot, which is a long run."""
    marks = {"temperature.md": pytest.mark.campaign}
    return [pytest.param(p, marks=marks.get(p, ())) for p in PAGES if blocks(p, "console")]


@pytest.mark.parametrize("page", pages_with_commands())
def test_every_command_runs(page, cli, monkeypatch):
    monkeypatch.setattr("benchctl.cli.context.Clock", FakeClock)
    Adapter(load_chip("sc644"))
    monkeypatch.setattr("sys.stdin", write_file("readings", "s\n" * 200).open())
    cli("apply sc644 main=10mA leds=1 --vcd first.sr")  # stands for the user's own recording
    cli("off sc644 --device ftdi")  # leaves a log to watch
    for name, text in re.findall(r"ave this as `(.*)`:\n\n```yaml\n([^`]*)```", TEXTS[page]):
        write_file(name, text)
    for line, shown in re.findall(r"\$ (.*)\n([^$]*)", "".join(blocks(page, "console"))):
        if saved := re.fullmatch(r'echo "(.*)" > (.*)', line):
            write_file(saved[2], saved[1])
            continue
        words = shlex.split(re.search(r"benchctl ([^#)]*)", line)[1])
        result = cli("", *words)
        if words[0] in ("demo", "watch") or words[0] not in COMMANDS:
            assert "needs a terminal" in result.err, line  # checked up to taking the terminal
        else:
            assert result.status == int("FAIL" in shown), (line, result.err)
            assert set(shown.splitlines()) - {"..."} <= set(result.out.splitlines()), line


@pytest.mark.parametrize("index", range(len(blocks("interface.md", "python"))))
def test_every_python_example_runs(index):
    example = blocks("interface.md", "python")[index]
    runner = ["-m", "pytest"] if "def test_" in example else []
    subprocess.run([sys.executable, *runner, write_file("test_example.py", example)], check=True)


def test_the_yaml_examples_are_read():
    profile, bench, simulated, chip = blocks("files.md", "yaml")
    assert len(read_profile(write_file("p.yaml", profile)).steps) == 4
    assert find_bench(write_file("b.yaml", bench)).lead_nohm == 3 * 10**8
    assert find_bench(write_file("s.yaml", simulated)).faults.seed == 7
    assert load_chip(str(write_file("c.yaml", chip))).name == "xl100"


@pytest.mark.parametrize("page", PAGES)
def test_the_tables_that_are_made_from_the_code_are_up_to_date(page):
    """If this fails, run `python -m tests.manual`."""
    assert manual.with_tables(TEXTS[page]) == TEXTS[page]


def test_each_such_table_names_and_the_udev_rule_are_documented():
    placed = [name for text in TEXTS.values() for _, name, _ in manual.PLACE.findall(text)]
    assert sorted(placed) == sorted(manual.TABLES)
    names = (*benchctl.__all__, *TABLE.header.strip().split(","))
    assert [name for name in names if f"`{name}`" not in TEXTS["interface.md"]] == []
    assert UDEV_RULE in TEXTS["hardware.md"]


@needs_simavr
def test_the_firmware_guides_sketch_runs(cli):
    [sketch] = blocks("firmware.md", "cpp")
    statements = re.search(r"OUTPUT\);(.*)}\n\nvoid loop", sketch, re.S)[1]
    record(cli, "sc644 --profile sc644-phone main=10mA", statements, "arduino", 16)
    writes = cli("decode sc644 pin.vcd --json").writes
    assert (0x01, 0x14) in writes and dict(writes)[0x00] == dict(writes)[0x05] == 0


def test_the_readmes_ratios_are_those_of_the_performance_page():
    ratios = re.findall(r"[\d.]+×", TEXTS["README.md"])
    assert ratios and set(ratios) <= set(re.findall(r"[\d.]+×", TEXTS["performance.md"]))


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", TEXTS[page]):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            words = [re.sub(r"[^\w -]", "", text.lower()) for text in headings]
            assert anchor in [text.replace(" ", "-") for text in words]
