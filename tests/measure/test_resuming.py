"""A result is enough to go on with its run, and shows that it was."""

import csv
import errno
import os
import shutil
from pathlib import Path

import pytest

from benchctl.base.version import VERSION
from benchctl.measure.vin_sweep.table import read_vin_runs
from tests.helpers import ROOT, FakeClock, write_file
from tests.measure.code_sweep.byhand import by_hand
from tests.reports.pages import Page

HALF_DONE = ROOT / "tests/fixtures/format1-half-done"  # as the release with the bench left them
LATER_HALF_DONE = ROOT / "tests/fixtures/format1-tray-half-done"  # and the one with the tray
PROFILE = "{chip: %s, board: {leds: 1-2, max_current: 12 mA, led_vf: 3.1 V, %s_tolerance: 4 %%}}"
STATED = "--serial B7 --temperature 23C --profile p.yaml"


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr("benchctl.cli.context.Clock", FakeClock)
    monkeypatch.setattr("benchctl.reports.page.charts_of", lambda *_: [])


def rows(path, *without):
    with open(path, encoding="utf-8") as file:
        return [{k: v for k, v in row.items() if k not in without} for row in csv.DictReader(file)]


def keep_lines(path, count):
    Path(path).write_bytes(b"".join(Path(path).read_bytes().splitlines(keepends=True)[:count]))


@pytest.mark.parametrize(
    ("job", "options", "kind"),
    [
        ("sc644 sub", "leds=4-6 banks=1-3/4-6 --to 2mA --meter sim --seed 5 --vin 3.3V", "current"),
        ("sc644 ldo2", "ldo1=2.8V --load 5mA --bench sim", "ldo"),
        ("sc620 led1", "leds=1-2 gain=500uA --at 1mA,5mA,12mA --meter sim", "current"),
        ("sc620 gain", "led1=0x10 --from 250uA --meter sim", "current"),
        ("sc662 vin", "leds=1-2 main=12mA pump=1MHz --to 3.6V --step 200mV --bench sim", "current"),
    ],
)
def test_a_sweep_resumes_with_none_of_its_options(cli, job, options, kind):
    text = PROFILE % (job.split()[0], kind)
    write_file("p.yaml", text.replace("leds: 1-2, ", ""))
    assert cli(f"sweep {job} {options} {STATED} --note lot4 --out a.csv").status == 0
    noisy = "time measured error_percent note efficiency_percent backlight_efficiency_percent"
    noisy = [*noisy.split(), "input_ma", "input_resolution_ma", "leds_ma", "vout_v", "uncertainty"]
    noisy += ["resolution", "marks", "readings_checksum"]
    whole = rows("a.csv", *noisy)
    keep_lines("a.csv", 3)
    kept = Path("a.csv").read_bytes()
    result = cli(f"sweep {job} --out a.csv --resume")
    assert result.status == 0, result.err
    assert rows("a.csv", *noisy) == whole and Path("a.csv").read_bytes().startswith(kept)
    assert [row["note"] for row in rows("a.csv")][1:3] == ["lot4", "lot4; resumed"]
    assert f"resumed at {rows('a.csv')[2]['time']}" in cli("report a.csv").out


def test_a_sweep_by_hand_resumes_by_hand(cli, monkeypatch):
    by_hand(cli, "sc644 main leds=1-2 --at 12mA --serial B7 --out a.csv", 12.1)
    monkeypatch.setattr("benchctl.instruments.console.ConsolePerson.ask", lambda *_: "12.2")
    assert "PASS: 3 of 3" in cli("sweep sc644 main --out a.csv --resume").out


def test_a_resumed_sweep_never_guesses_the_order_of_two_ldos(cli):
    cli("sweep sc644 vin ldo2=1.8V ldo1=2.8V --to 4V --bench sim --out a.csv")
    keep_lines("a.csv", 3)
    refused = cli("sweep sc644 vin --out a.csv --resume --json")
    assert (refused.status, refused.events) == (2, []) and "ldo1=2.8V ldo2=1.8V" in refused.err
    assert cli("sweep sc644 vin ldo2=1.8V ldo1=2.8V --out a.csv --resume").status == 0


def test_a_folder_resumes_with_none_of_its_options_and_tells_of_deleted_readings(cli):
    write_file("p.yaml", PROFILE % ("sc653", "current"))
    cli(f"characterise sc653 --bench sim {STATED} --vin 3.6V --load 1mA --title Lot4 --out run")
    noisy = "time", "measured", "uncertainty", "basis", "checksum"
    whole, first = rows("run/rows.csv", *noisy), rows("run/rows.csv")
    keep_lines("run/readings.csv", 2)
    assert cli("characterise sc653 --out run --resume").status == 0
    assert rows("run/rows.csv", *noisy) == whole
    shutdown, said = first[0], " ".join(Page("run/report.html").all("p"))
    assert f"{rows('run/history.csv')[0]['time']}: The run was resumed" in said
    assert f"Shutdown current was read at {shutdown['time']} (0.1 uA, pass)" in said


def test_a_reading_deleted_from_a_sweep_and_taken_again_shows_in_its_report(cli):
    line = "sc644 main leds=1-3 --at 12mA --out a.csv"
    by_hand(cli, line, 12.01, 15.5, 12.02)
    lines = Path("a.csv").read_text("utf-8").splitlines(keepends=True)
    write_file("a.csv", "".join(lines[:2] + lines[3:]))
    assert "PASS" in by_hand(cli, f"{line} --resume", 12.03).out
    assert f"Taken again at {rows('a.csv')[2]['time']}: 1 reading" in cli("report a.csv").out


@pytest.mark.parametrize(
    ("stored", "line", "name", "readings"),
    [
        (HALF_DONE, "sweep sc653 main", "codes.csv", "codes.csv"),
        (HALF_DONE, "sweep sc644 vin", "vin.csv", "vin.csv"),
        (HALF_DONE, "characterise sc624", "folder", "folder/readings.csv"),
        (LATER_HALF_DONE, "sweep sc644 main", "codes.csv", "codes.csv"),
        (LATER_HALF_DONE, "sweep sc644 vin", "vin.csv", "vin.csv"),
        (LATER_HALF_DONE, "characterise sc644", "folder", "folder/readings.csv"),
    ],
)
def test_what_a_release_left_half_done_resumes_with_its_readings(cli, stored, line, name, readings):
    shutil.copytree(stored, "work")
    columns = "time", "measured", "input_ma", "reading"

    def taken():
        return [[row.get(column) for column in columns] for row in rows(f"work/{readings}")]

    before = taken()
    result = cli(f"{line} --out work/{name} --resume")
    assert result.status == 0, result.err
    assert taken()[: len(before)] == before and len(taken()) > len(before) > 1
    assert "INCOMPLETE" not in cli(f"report work/{name} --out a.html").out


def test_a_tray_that_a_release_left_in_mid_board_goes_on_with_that_board(cli, monkeypatch):
    shutil.copytree(LATER_HALF_DONE, "work")
    before = files_of("work/tray")
    del before["report.html"]
    monkeypatch.setattr("sys.stdin", write_file("serials", "\n").open())
    result = cli("check sc644 --bench sim --profile work/profile.yaml --tray work/tray --json")
    [verdict] = result.of("verdict")
    assert (verdict["board_serial"], verdict["verdict"]) == ("B23", "pass")
    assert result.status == 1  # the stored board open2 still stands failed
    assert before.items() <= files_of("work/tray").items()


def files_of(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in Path(folder).iterdir()}


def disk_is_full(_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("trouble", ["open", "a folder", "held", "full"])
@pytest.mark.sampled
def test_an_overwrite_that_cannot_be_done_loses_nothing(cli, monkeypatch, trouble):
    write_file("b.yaml", "meters: {leds: sim}")
    line, replace = "characterise sc662 --bench b.yaml --out run --overwrite", os.replace

    def unless_held(source, target):
        if Path(source).name == "codes.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        replace(source, target)

    cli(line)
    if trouble == "open":
        write_file("run/.~lock.codes.csv#", "")
    elif trouble == "a folder":
        os.remove("run/codes.csv")
        os.mkdir("run/codes.csv")
    elif trouble == "held":
        monkeypatch.setattr(os, "replace", unless_held)
    else:
        monkeypatch.setattr(os, "fsync", disk_is_full)
    before, result = files_of("run"), cli(line)
    assert result.status in (2, 3) and files_of("run") == before
    assert ("rows.csv" if trouble == "full" else "codes.csv") in result.err


@pytest.mark.parametrize(
    "line",
    [
        "characterise sc662 --bench b.yaml --out run",
        "sweep sc662 main --at 12mA --bench b.yaml --out a.csv",
        "sweep sc662 vin leds=1 main=1mA --to 4V --bench sim --out a.csv",
    ],
)
def test_a_disk_that_is_full_at_the_first_save_gets_advice_that_works(cli, monkeypatch, line):
    write_file("b.yaml", "meters: {leds: sim}")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", disk_is_full)
        result = cli(line)
    assert result.status == 3 and "give the same command again" in result.err
    assert "--resume" not in result.err and cli(line).status == 0


def test_a_sweep_of_vin_that_a_later_version_carries_on_is_one_run_and_says_who_read_what(cli):
    shutil.copytree(LATER_HALF_DONE, "work")
    cli("sweep sc644 vin --out work/vin.csv --resume")
    versions = [row["version"] for row in rows("work/vin.csv")]
    assert versions[:3] == ["'1.0.0"] * 3 and set(versions[3:]) == {f"'{VERSION}"}
    assert len(read_vin_runs(Path("work/vin.csv"))) == 1
