"""`report --out FILE.csv`: every measurement of any results, as one plain table."""

import csv
from pathlib import Path

import pytest

from tests.helpers import ROOT, FakeClock
from tests.measure.code_sweep.byhand import by_hand

BENCH = ROOT / "tests/fixtures/format1-bench"
TRAY = ROOT / "tests/fixtures/format1-tray"
NUMBERS = ["value", "uncertainty", "nominal", "min", "max", "vin_v", "temperature_c", "load_ma"]
TEXTS = "board_serial chip measure output unit limit_from standing settings source simulated time"


def table(cli, *files):
    result = cli("report --json --out all.csv", *files)
    with open("all.csv", encoding="utf-8-sig", newline="") as file:
        return result, list(csv.DictReader(file))


def cells(rows, names, **wanted):
    found = [row for row in rows if wanted.items() <= row.items()]
    return [[row[name] for name in names.split()] for row in found]


def test_a_sweep_gives_its_readings_their_errors_and_their_matching(cli):
    line = "sc644 main leds=1-2 --at 12mA --serial =B7 --vin 3.7V --temperature -40C --out a.csv"
    by_hand(cli, line, "12.30", "11.70")
    result, rows = table(cli, "a.csv")
    assert cells(rows, "measure output value unit nominal min max limit_from standing") == [
        ["led", "BL1", "12.3", "mA", "12", "11.04", "12.96", "datasheet", "pass"],
        ["led", "BL2", "11.7", "mA", "12", "11.04", "12.96", "datasheet", "pass"],
        ["matching", "BL1 BL2", "2.5", "%", "", "-3.5", "3.5", "datasheet", "pass"],
        ["error", "BL1", "2.5", "%", "", "-8", "8", "datasheet", "pass"],
        ["error", "BL2", "-2.5", "%", "", "-8", "8", "datasheet", "pass"],
    ]
    assert cells(rows, "board_serial vin_v temperature_c file")[0] == [
        "'=B7",
        "3.7",
        "-40",
        "a.csv",
    ]
    assert rows[0]["settings"].startswith("main=12 mA; ")
    assert result.of("report")[0]["verdict"] == "pass"


def test_every_released_kind_of_result_is_in_it_with_plain_numbers(cli):
    names = ("codes.csv", "ldo.csv", "vin.csv", "folder", "check.json", "guided.json")
    result, rows = table(cli, *(BENCH / name for name in names), TRAY / "notebook.csv")
    assert (result.status, result.of("report")[0]["verdict"]) == (1, "fail")
    assert {*NUMBERS, *TEXTS.split(), "file"} <= rows[0].keys()
    assert {row["unit"] for row in rows if row["value"]} == {"mA", "V", "%"}
    assert all(float(row[name] or 0) > -1000 for row in rows for name in NUMBERS)
    measures = "led error matching ldo1 input efficiency mode_change shutdown lights idle"
    assert set(measures.split()) <= {row["measure"] for row in rows}
    assert cells(rows, "value min max", board_serial="'010", measure="ldo1") == [
        ["2.79", "2.702", "2.898"]
    ]
    assert cells(rows, "value", measure="", source="typed") == [["12.03"], ["14.1"]]


def test_a_row_has_the_vin_that_it_was_read_at(cli, monkeypatch):
    monkeypatch.setattr("benchctl.cli.context.Clock", FakeClock)
    monkeypatch.setattr("benchctl.reports.report_file.render", lambda *_: "")
    Path("b.yaml").write_text("{supply: sim, meters: {input: sim}}")
    Path("p.yaml").write_text("{chip: sc644, board: {max_current: 1 mA}}")
    cli("characterise sc644 --bench b.yaml --profile p.yaml --out run")
    rows = table(cli, "run")[1]
    assert cells(rows, "vin_v max unit", measure="shutdown") == [["4.2", "0.002", "mA"]]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("a.csv --out a.csv --overwrite", "holds results"),
        ("a.csv --out b.csv --overwrite", "holds results"),
        ("a.csv all.csv", "a table"),
    ],
)
def test_it_never_replaces_a_result_and_is_not_taken_for_one(cli, line, words):
    by_hand(cli, "sc644 main --at 12mA --out a.csv", 12.1)
    by_hand(cli, "sc644 main --at 12mA --out b.csv", 12.2)
    table(cli, "a.csv")
    result = cli(f"report {line}")
    assert result.status == 2 and words in result.err


def test_an_error_has_the_reason_that_its_reading_has(cli):
    by_hand(cli, "sc644 ldo1 --at 2.8V --out a.csv", "-2.800")
    rows = table(cli, "a.csv")[1]
    assert cells(rows, "standing reason") == [["unread", "reversed"]] * 2
