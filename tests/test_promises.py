"""Files and programs as users have them. Add folders; never edit or regenerate one."""

import csv
import json
import runpy
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from benchctl.bench.benchfile import find_bench
from benchctl.instruments.address import Address
from benchctl.instruments.catalog import own_instruments_dir
from benchctl.instruments.identity import open_visa_meter, open_visa_supply
from tests.firmware.running import edges_of, needs_gcc
from tests.firmware.test_driver import hear
from tests.helpers import ROOT, write_file
from tests.tui.driving import running
from tests.virtual.multimeters import Keysight34461A
from tests.virtual.supplies import RsHmp4040

STORED = ROOT / "tests/fixtures/format1"  # the first release
BENCH = ROOT / "tests/fixtures/format1-bench"  # what came with the bench. Readings are simulated
TRAY = ROOT / "tests/fixtures/format1-tray"  # with the tray and the notebook. Simulated too
SPEC = ROOT / "tests/fixtures/format1-spec"  # with names, a spec and tours. Simulated too
MA = MV = 10**6


def test_a_stored_profile_plays(cli):
    result = cli("run --yes --json --leave-on", STORED / "profile.yaml")
    settings, steps = [(5, 6), (0x0A, 2), (1, 0x12), (0, 0x0F)], [5, 6, 5, 6, 7, 8, 9]
    assert result.writes == settings + [(1, code) for code in steps]
    assert [len(result.of(kind)) for kind in ("reset", "caption", "prompt")] == [2, 1, 1]
    assert "max_ldo1" in cli("apply sc644 ldo1=3V --profile", STORED / "profile.yaml").err


def test_a_stored_chip_file_drives_its_chip(cli):
    result = cli("apply --json", STORED / "chip.yaml", "main=12mA", "leds=2", "ldo2=1.2V")
    assert result.writes == [(3, 7), (0, 0x14), (1, 2)]


def test_a_stored_log_converts_and_replays(cli):
    assert cli("convert --out again.yaml", STORED / "log.jsonl").status == 0
    result = cli("run again.yaml --json")
    assert result.writes[:3] == [(2, 6), (0, 0x12), (1, 0x0F)]
    assert [event["meaning"] for event in result.of("pin")] == ["enl2 = off"]


def test_a_stored_sweep_result_reports(cli):
    result = cli("report --out a.html", STORED / "sweep.csv")
    assert result.out.startswith("007: PASS: 3 of 3 checks passed, in 4 readings (simulated)")


def test_a_stored_program_runs():
    assert len(runpy.run_path(str(STORED / "program.py"))["later"]) == 3


def test_a_stored_bench_file_gives_its_instruments_and_limits():
    bench = find_bench(BENCH / "wired-bench.yaml")
    assert bench.addresses == {
        "supply": Address("TCPIP::HOST::5555::SOCKET", channel=2),
        "input": Address("TCPIP::HOST::5025::SOCKET", model="keysight-34461a"),
        "vout": Address("manual"),
        "ldo1": Address("ASRL3::INSTR", baud=4800, data_bits=7, parity="even", stop_bits=2),
    }
    assert (bench.max_voltage_nv, bench.current_limit_na) == (4500 * MV, 250 * MA)
    assert bench.level_shifter


def test_a_stored_bench_file_simulates_its_faults(cli):
    result = cli("check sc624 --json --profile sc624-camera --bench", BENCH / "bench.yaml")
    failed = [check["output"] for check in result.of("bringup") if check["verdict"] == "fail"]
    assert (result.status, failed) == (1, ["BL3", "LDO1"])
    assert "max_voltage of 4.1 V" in cli("check sc624 --vin 4.2V --bench", BENCH / "bench.yaml").err


def test_stored_instrument_files_drive_their_instruments():
    own_instruments_dir().mkdir(parents=True)
    for name in ("meter.yaml", "supply.yaml"):
        shutil.copy(BENCH / name, own_instruments_dir())
    with (
        Keysight34461A(lambda: 0.02, identity="Acme,DM-1,1,1") as virtual,
        closing(open_visa_meter("input", Address(virtual.resource))) as meter,
    ):
        meter.prepare("A", 25 * MA)
        assert meter.read("") == (20 * MA, 10_000, 50_000)  # 0.01% and 0.05% of 100 mA
    with (
        RsHmp4040(lambda volts: volts / 100, wired=2, identity="Acme,PS-2,1,1") as virtual,
        closing(open_visa_supply(Address(virtual.resource, channel=2))) as supply,
    ):
        supply.set_voltage(3700 * MV)
        supply.switch(True)
        assert (supply.amps("").value, supply.in_current_limit()) == (37 * MA, False)


def test_a_stored_chip_files_rows_are_measured(cli):
    result = cli("characterise --bench sim --out new --json", BENCH / "chip.yaml")
    rows = [(row["parameter"], row["min"], row["max"], row["status"]) for row in result.of("row")]
    assert {
        ("Shutdown current", None, 2, "pass"),
        ("Sleep current", None, 340, "pass"),
        ("Quiescent current", None, 4.65, "pass"),
        ("Current accuracy", -8, 8, "pass"),
        ("Current matching", -3.5, 3.5, "pass"),
        ("LDO accuracy", -3.5, 3.5, "pass"),
    } <= set(rows)


@pytest.mark.parametrize(
    ("name", "board", "verdict", "shown"),
    [
        ("codes.csv", "007", "PASS: 3 of 3", ("12.0771", "25 °C", "first lot")),
        ("ldo.csv", "007", "PASS: 1 of 1", ("2.76596", "85 °C", "50 mA")),
        ("vin.csv", "007", "NO VERDICT: 5 readings", ("3.225", "3.475", "63.965")),
        ("folder", "009", "PASS: 7 rows", ("156.8", "an electronic load", "First lot", "Bench 2")),
        ("check.json", "008", "FAIL at BL3", (">9.51<", ">7.12<", ">27.2<", "seed 7")),
        ("guided.json", "010", "FAIL at BL3", (">2.79<", ">2.702<", ">2.898<", "open joint")),
    ],
)
def test_a_stored_result_reports_its_verdict_and_figures(cli, name, board, verdict, shown):
    result = cli("report --json --out a.html", BENCH / name)
    assert result.status == verdict.startswith("FAIL")
    assert result.events[0]["boards"][board].startswith(verdict)
    page = Path("a.html").read_text("utf-8")
    assert [text for text in shown if text not in page] == []


def stopped_copy(source, lines):
    """As if the run had ended with so many lines saved."""
    kept = b"".join(source.read_bytes().splitlines(keepends=True)[:lines])
    Path("stopped.csv").write_bytes(kept)
    return kept


def test_a_stored_code_sweep_resumes(cli):
    kept = stopped_copy(BENCH / "codes.csv", 4)
    result = cli(
        "sweep sc644 main leds=1-2 --bench sim --at 1mA,12mA --vin 3.7V --temperature 25C "
        "--serial 007 --out stopped.csv --resume --json"
    )
    assert [(point["output"], point["code"]) for point in result.of("point")] == [("BL2", 0x14)]
    assert result.status == 0 and Path("stopped.csv").read_bytes().startswith(kept)


def test_a_stored_sweep_of_vin_resumes(cli):
    kept = stopped_copy(BENCH / "vin.csv", 4)
    result = cli(
        "sweep sc644 vin main=10mA leds=1-4 --bench sim --from 3.6V --to 3.2V --step 200mV "
        "--serial 007 --out stopped.csv --resume --json"
    )
    assert [reading["vin_v"] for reading in result.of("reading")] == [3.4, 3.6]
    assert result.status == 0 and Path("stopped.csv").read_bytes().startswith(kept)


def test_a_stored_folder_resumes_with_the_readings_that_it_has(cli):
    shutil.copytree(BENCH / "folder", "folder")
    line = "characterise --bench sim --serial 009 --out folder --resume --json"
    result = cli(line, BENCH / "chip.yaml")
    assert (result.status, result.of("point")) == (0, [])
    assert result.of("verdict")[0]["verdict"] == "pass"
    kept = (BENCH / "folder/readings.csv").read_text("utf-8")
    assert Path("folder/readings.csv").read_text("utf-8") == kept


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("log.jsonl", ("on at 3.7 V", "1x to 1.5x at 3.225 V", "FAIL at BL3")),
        ("characterise.jsonl", ("9 rows", "every pin held low", "Sleep current: pass")),
    ],
)
def test_a_stored_log_of_a_bench_is_printed_whole(cli, name, shown):
    result = cli("log", BENCH / name)
    assert [text for text in shown if text not in result.out] == []
    assert result.status == 0 and "left out" not in result.out


def test_a_stored_log_of_a_bench_converts_and_replays(cli):
    assert cli("convert --chip sc644 --out again.yaml", BENCH / "log.jsonl").status == 0
    assert cli("run again.yaml --json").writes[:2] == [(1, 0x12), (0, 0x0F)]


def fields_by_event(events):
    return {(event["event"], field) for event in events for field in event}


def test_every_field_in_the_stored_logs_is_still_given(cli):
    logs = (BENCH / name for name in ("log.jsonl", "characterise.jsonl"))
    stored = [json.loads(line) for log in logs for line in log.read_text("utf-8").splitlines()]
    sweep = "sweep sc644 vin main=10mA leds=1-4 --bench sim --from 3.6V --to 3.2V --step 200mV"
    events = [
        *cli(f"{sweep} --json").events,
        *cli("check sc624 --bench sim --json").events,
        *cli("characterise --bench sim --out new --json", BENCH / "chip.yaml").events,
    ]
    assert fields_by_event(stored) - fields_by_event(events) == set()


def test_a_stored_program_uses_the_bench():
    names = runpy.run_path(str(BENCH / "program.py"))
    assert names["leds_ma"] == pytest.approx(40, rel=0.08)
    assert names["ldo1_v"] == pytest.approx(2.8, rel=0.035)
    assert 40 < names["input_at_4_v_ma"] < 50 and 60 < names["input_at_3_1_v_ma"] < 70  # 1x, 1.5x
    assert "max_voltage" in str(names["refusal"])


def test_a_stored_profile_gives_its_rails_in_order_and_opens_without_them(cli):
    result = cli("check sc644 --bench sim --json --profile", TRAY / "profile.yaml")
    assert [write for write in result.writes if write[0] in (5, 6) and write[1]][:2] == [
        (6, 1),  # LDO2 at 1.8 V
        (5, 6),  # LDO1 at 2.8 V
    ]
    opened = cli("run --json --leave-on", TRAY / "profile.yaml")
    assert opened.status == 0 and not any(value for _, value in opened.writes)


def test_a_stored_profile_sets_eight_leds_at_once(cli):
    registers = dict(cli("run --json --leave-on", TRAY / "together.yaml").writes)
    assert registers == {0: 0xFF, **dict.fromkeys(range(1, 9), 32), 9: 8}  # 32 x 281.25 uA


def test_a_stored_bench_file_gives_its_leads_and_fixture():
    bench = find_bench(TRAY / "bench.yaml")
    assert (bench.lead_nohm, bench.fixture_na) == (300_000_000, MA // 2)


def test_a_stored_tray_goes_on_with_its_history(cli, monkeypatch):
    shutil.copytree(TRAY / "tray", "tray")
    monkeypatch.setattr("sys.stdin", write_file("serials", "short/3\n").open())
    result = cli("check sc644 --bench sim --tray tray --profile", TRAY / "profile.yaml")
    assert result.status == 0
    assert "3 boards: 1 passed, 2 passed on retest; first-pass yield 1 of 3" in result.out
    retest = json.loads(Path("tray/0005-short-3.json").read_text("utf-8"))
    assert retest["retest_of"] == "0004-short-3.json"


def test_a_stored_notebook_reports_every_row(cli):
    result = cli("report --out a.html", TRAY / "notebook.csv")
    assert "2 readings and 1 remark; 1 row struck out" in result.out
    page = Path("a.html").read_text("utf-8")
    shown = ("12.03 mA", "14.1 mA", "41 mA", "flickers", "=smells hot, 5 Ω")
    assert [text for text in shown if text not in page] == []


async def test_a_stored_days_work_is_carried_on():
    Path("state/benchctl").mkdir(parents=True)
    shutil.copy(TRAY / "app.json", "state/benchctl")
    shutil.copy(TRAY / "notebook.csv", ".")
    async with running("sc662") as user:
        await user.press("C")
        await user.pick("Yes, send these settings", "y")
        await user.until(lambda: user.settings["main"] == "14 mA")
        await user.burst("n13.9 mA\r")
        await user.until("Note 5")
    header, rows = (TRAY / "notebook.csv").read_bytes().split(b"\n", 1)
    grown_header, grown_rows = Path("notebook.csv").read_bytes().split(b"\n", 1)
    assert grown_header.startswith(header) and grown_rows.startswith(rows)


def test_a_stored_folder_with_a_byte_order_mark_resumes(cli):
    shutil.copytree(TRAY / "folder", "folder")
    result = cli("characterise --bench sim --out folder --resume --json", BENCH / "chip.yaml")
    [verdict] = result.of("verdict")
    assert (result.of("point"), verdict["verdict"]) == ([], "pass")
    assert "Nº 9" in Path("folder/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("log.jsonl", ("shows the SC662", "13.1 mA", "5 Ω")),
        ("decode.jsonl", ("No LED is enabled", "pulse low 2 us to 2 us: pass")),
    ],
)
def test_a_stored_log_with_notes_tabs_or_hints_is_printed_whole(cli, name, shown):
    result = cli("log", TRAY / name)
    assert [text for text in shown if text not in result.out] == []
    assert result.status == 0 and "left out" not in result.out


def test_stored_results_with_names_and_a_spec_report_whole(cli):
    names = ("tray", "harmed.json", "codes.csv", "vin.csv", "folder", "notebook.csv")
    result = cli("report --out all.csv", *(SPEC / name for name in names))
    assert result.status == 1 and "FB-0009: FAIL at LDO1 (VCAM_2V8)" in result.out
    assert "FB-0001 (code sweep): PASS: 2 of 2" in result.out and "edited" not in result.out
    with open("all.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))

    def found(**cells):
        return any(cells.items() <= row.items() for row in rows)

    assert found(measure="led", output_name="D12", min="14", max="16", limit_from="profile")
    assert found(board_serial="B7", measure="sleep", max="0.1", temperature_c="85")
    assert found(board_serial="FB-0002", note="reflowed D12 (QA)")
    assert found(measure="ripple", value="0.012", unit="V", temperature_c="85")
    assert found(measure="input", direction="falling", vin_v="3")


def test_a_stored_spec_and_a_stored_fault_give_their_verdicts(cli):
    line = "check sc644 --serial FB-0003 --profile"
    assert cli(line, SPEC / "profile.yaml", "--bench", "sim").status == 0
    assert (
        "LDO1 reads 3.7 V" in cli(line, SPEC / "profile.yaml", "--bench", SPEC / "bench.yaml").out
    )


async def test_a_stored_tour_plays():
    options = {"demo": True, "own_tour": True, "bench": find_bench("sim")}
    async with running(profile=str(SPEC / "tour.yaml"), **options) as user:
        await user.until("The keypad glows")
        await user.press("left")
        await user.until("Simulated supply and board")


@needs_gcc
def test_a_stored_firmware_builds_with_todays_driver(cli):
    cli("export sc644 --driver --out sc644.c")
    cli("export sc644 --header --out sc644.h")
    subprocess.run(["gcc", "-I.", SPEC / "firmware.c", "sc644.c", "-o", "main"], check=True)
    lines = subprocess.check_output(["./main"], text=True).splitlines()
    calls = [(word, int(number)) for word, number in map(str.split, lines)]
    assert hear("sc644", edges_of(calls)) == ({1: 0x14, 2: 0x04, 6: 0x01, 9: 0x07, 10: 0x02}, ())
