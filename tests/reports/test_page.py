import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from benchctl.measure.characterise.row_result import RowResult
from benchctl.measure.characterise.rows_table import rows_text
from benchctl.measure.result import Plot
from benchctl.reports.charts import charts_of
from benchctl.reports.sources import load_runs
from tests.helpers import write_file
from tests.measure.check.test_reader import LIT, RELEASED
from tests.measure.code_sweep.byhand import by_hand
from tests.reports.pages import Page

VIN = "sweep sc644 vin leds=1-5 main=10mA ldo1=2.8V --step 200mV"
SHUTDOWN = RowResult(
    chip="sc644",
    position=1,
    row_count=1,
    kind="shutdown",
    parameter="Shutdown current",
    conditions="VIN 4.2 V",
    unit="uA",
    typical=100,
    maximum=2000,
    limit_from="datasheet",
    measured=120,
    instruments="supply: Acme PS1; input: Acme 1",
    time="2026-03-04T10:00:00",
)


def folder(name, *changes, **common):
    rows = [
        replace(SHUTDOWN, position=position, row_count=len(changes), **common | change)
        for position, change in enumerate(changes, 1)
    ]
    os.mkdir(name)
    write_file(f"{name}/rows.csv", rows_text(rows))
    return name


def test_a_folder_gives_the_verdict_and_a_table_like_the_datasheets(cli):
    sleep = {"parameter": "Sleep", "maximum": None, "typical": 100_000, "measured": 150_000}
    ripple = {"parameter": "Ripple", "measured": None, "not_measured": "no", "needs": "a scope"}
    ripple["kind"] = "other"
    folder("b7", {}, sleep, ripple, title="Lot 4", operator="Night shift")
    result, page = cli("report b7"), Page("b7/report.html")
    assert result.status == 0 and result.out.startswith("b7: PASS: 1 row within limits")
    assert (page.all("h1"), page.verdict) == (["Lot 4"], "PASS")
    assert {"Night shift", "2026-03-04"} < set(page.all("dd"))
    assert page.rows("Shutdown current") == [
        {"Parameter": "Shutdown current", "Conditions": "VIN 4.2 V", "Min": "", "Typ": "0.1"}
        | {"Max": "2", "Measured": "0.12", "Unit": "µA", "Result": "Pass"}
    ]
    assert page.rows("Sleep")[0]["Result"] == "Compared +50.0% from typical"
    assert page.rows("Ripple")[0]["Would need"].startswith("a scope")
    assert page.rows("Input ammeter")[0]["As recorded"] == "Acme 1"
    assert "SIMULATED" not in page.all("body")[0]


def test_a_comparison_of_folders_leaves_each_boards_own_report_alone(cli):
    write_file(f"{folder('b7', {})}/report.html", "b7 alone")
    result = cli("report b7", folder("b8", {}))
    assert result.status == 0 and result.out.endswith("Wrote report.html\n")
    assert Page("report.html").verdict == "PASS"
    assert Path("b7/report.html").read_text() == "b7 alone"


def test_a_narrow_failure_is_not_rounded_onto_its_limit(cli):
    cli("report", folder("b7", {"maximum": 135_000, "measured": 135_020}))
    (row,) = Page("b7/report.html").rows("Shutdown current")
    assert (row["Max"], row["Measured"], row["Result"]) == ("135", "135.02", "FAIL")


def test_several_boards_give_the_mean_the_spread_and_the_worst(cli):
    names = [folder(f"B{n}", {"measured": na}) for n, na in enumerate((1000, 3000, 2000))]
    assert cli("report --out r.html", *names).status == 1
    page = Page("r.html")
    failed, nearest, row = page.rows("Shutdown current VIN 4.2 V")
    assert [failed[name] for name in ("Board", "Value", "Limit")] == [
        "B1",
        "3 µA",
        "max 2 µA datasheet's limit",
    ]
    assert (nearest["Board"], nearest["Margin"]) == ("B2", "0 µA 0% to spare")
    assert [row[name] for name in ("Mean", "Worst", "Margin", "Result")] == [
        "2 σ 1",
        "3 B1",
        "−1",
        "FAIL 1 of 3",
    ]
    assert page.verdict == "FAIL" and "Failed: B1" in page.all("p")


def test_two_runs_are_not_pooled_and_give_their_difference(cli):
    folder("cool", {"measured": 100}, serial="B7", temperature_nc=25 * 10**9)
    folder("hot", {"measured": 450}, serial="B7", temperature_nc=85 * 10**9)
    boards = cli("report hot cool --out r.html --json").of("report")[0]["boards"]
    _, row = Page("r.html").rows("Shutdown current VIN 4.2 V")
    (both,) = Page("r.html").rows("Shutdown current")
    assert list(boards) == ["B7 (25 °C)", "B7 (85 °C)"]
    assert (row["25 °C"], row["85 °C"]) == ("0.1", "0.45")
    assert (both["A 25 °C"], both["B 85 °C"], both["B − A"]) == ("0.1", "0.45", "+0.35")


def test_simulated_boards_are_not_pooled_with_real_ones(cli):
    folder("real", {})
    folder("sim", {"measured": 900}, instruments="input: simulated, seed 1")
    cli("report real sim --out r.html")
    page = Page("r.html")
    assert [row.get("Measured") for row in page.rows("Shutdown current")] == ["0.12", "0.9", None]
    assert ["SIMULATED" in table for table in page.all("table")[1:4]] == [False, True, True]


def test_a_folders_curves_are_drawn_once_and_their_failures_count(cli):
    curve = {"unit": "points", "typical": None, "maximum": None, "measured": 2}
    folder("b7", {}, curve | {"file": "codes.csv"}, curve | {"file": "lost.csv"})
    by_hand(cli, "sc644 main --at 1mA,12mA --out b7/codes.csv", 0.2, 12)
    result = cli("report b7/codes.csv b7/rows.csv b7 --out r.html")
    assert result.status == 1 and result.out.count("FAIL") == 1
    assert "lost.csv is missing" in result.out
    page = Page("r.html")
    assert page.rows("Working check, BL1")[0]["Measured"] == "0.2" and len(page.legends) == 2


def test_every_table_and_plot_of_a_simulated_run_says_so(cli):
    cli(f"{VIN} --bench sim --out v.csv")
    cli("sweep sc644 main --at 1mA,12mA --meter sim --out c.csv")
    cli("check sc644 --bench sim --out k.json")
    assert cli("report v.csv c.csv k.json").status == 0
    page = Page("v.html")
    shown = page.all("table") + page.all("figure/svg")
    assert len(shown) > 12 and all("SIMULATED" in each for each in shown)
    # The datasheet's 3.22 V, and 250 mV above it
    marks = re.findall(r"(\S+x) (\d\.\d\d) V", page.figure("Input current"))
    assert [(name, pytest.approx(float(v), abs=0.02)) for name, v in marks] == [
        ("1x→1.5x", 3.22),
        ("1.5x→1x", 3.47),
    ]
    assert "limits" in page.figure("LDO1") and "limits" in page.figure("LED current error")
    assert "rests on typical VF" in page.figure("Backlight efficiency")
    assert "rests on" not in page.figure("Pump efficiency")


def test_an_efficiency_with_no_led_ammeter_says_that_it_is_nominal(cli):
    write_file("b.yaml", "{supply: sim, meters: {input: sim, vout: sim}}")
    cli(f"{VIN} --bench b.yaml --out v.csv")
    assert "NO VERDICT" in cli("report v.csv").out
    assert "rests on nominal LED current" in Page("v.html").figure("Pump efficiency")


def test_curves_are_labelled_by_what_differs(cli):
    for name, stated in (("a", "3.3V --temperature 85C"), ("b", "3.7V --temperature 85C")):
        by_hand(cli, f"sc644 main --at 12mA --serial B7 --vin {stated} --out {name}.csv", 12)
    cli("report a.csv b.csv")
    assert Page("a.html").legends[0] == ["3.3 V, BL1", "3.7 V, BL1"]


def test_eight_equal_settings_are_named_once(cli):
    for ma in (5, 10):
        levels = "gain=500uA " + " ".join(f"led{n}={ma}mA" for n in range(1, 9))
        span = "--to 3V --step 600mV"
        cli(f"sweep sc620 vin leds=1-8 {levels} {span} --bench sim --serial B --out {ma}.csv")
    cli("report 5.csv 10.csv")
    page = Page("5.html")
    assert page.legends[0][:2] == ["led1-8=10 mA", "led1-8=5 mA"]


def test_many_temperatures_get_more_plots_and_are_never_averaged(cli):
    for degrees in range(1, 10):
        by_hand(
            cli,
            f"sc644 main --at 12mA --serial B7 --temperature {degrees}C --out {degrees}.csv",
            12,
        )
    cli("report", *(f"{degrees}.csv" for degrees in range(1, 10)))
    page = Page("1.html")
    assert page.legends[0] == [f"{degrees} °C, BL1" for degrees in range(1, 9)]
    assert page.figure("LED current against setting (9 °C)")


def test_a_hundred_boards_are_one_curve_and_one_row(cli):
    head = "chip,control,output,code,nominal,measured,unit,board_serial\n"
    rows = (f"sc624,main,BL1,23,12,{11.5 + n / 100:.2f},mA,B{n}\n" for n in range(100))
    cli("report", write_file("lot.csv", head + "".join(rows)))
    page = Page("lot.html")
    assert page.legends[0] == ["100 boards", "median, and lowest to highest"]
    _, row = page.rows("Current accuracy, BL1 12 mA")
    assert (row["Worst"], row["Result"]) == ("−4.167 B0", "Pass 100 of 100")
    assert row["Mean"] == "−0.042 σ 2.4, Cpk 1.1 (n=100)"  # (8 - 0.042) / (3 × 2.418)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("serial", ["$\\bad{$", "</svg><script>", "基板７ 🙂", "_hidden"])
def test_a_serial_stays_text_in_the_legend_too(cli, serial):
    by_hand(cli, "sc644 main --at 12mA --serial XX --out a.csv", 12)
    text = Path("a.csv").read_text("utf-8")
    result = cli("report a.csv", write_file("b.csv", text.replace("XX", serial)))
    page = Page("a.html")
    assert not result.err and f"{serial}, BL1" in page.legends[0] and not page.all("script")


@pytest.mark.parametrize(
    ("changes", "status", "summary"),
    [
        ({}, 0, "PASS"),
        ({"verdict": "fail", "complete": False}, 0, "INCOMPLETE"),
        ({"verdict": "fail", "checks": [LIT | {"verdict": "fail"}]}, 1, "FAIL at BL1"),
    ],
)
def test_a_bring_up_record_is_known_by_its_content(cli, changes, status, summary):
    result = cli("report", write_file("record.txt", json.dumps(RELEASED | changes)))
    assert (result.status, result.out.splitlines()[0]) == (status, f"007: {summary}")
    page = Page("record.html")
    assert summary.startswith(page.verdict) and page.rows("BL1")[0]["Conditions"] == "2 mA lit"


def test_a_second_bring_up_does_not_undo_a_failure_in_any_order(cli):
    failed = {"verdict": "fail", "checks": [LIT | {"verdict": "fail"}]}
    write_file("a.json", json.dumps(RELEASED | failed))
    write_file("b.json", json.dumps(RELEASED))
    assert cli("report a.json b.json").status == cli("report b.json a.json").status == 1
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes()
    assert Page("a.html").rows("BL1")[0]["Still failing"] == "1 007 (run 1)"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no results"),
        (b"\x89PNG\r\n\x1a\n\0\0", "no results"),
        (b"chip: sc644", "no results"),
        (None, "no rows.csv"),
    ],
)
def test_what_is_no_result_is_refused(cli, content, words):
    os.mkdir("x") if content is None else write_file("x", content)
    result = cli("report x")
    assert result.status == 2 and words in result.err and "characterise" in result.err


@pytest.mark.campaign
def test_matplotlib_is_loaded_only_to_draw_and_its_settings_change_nothing(cli):
    def report(name, **environment):
        code = "import sys; from benchctl.cli.main import main; main(sys.argv[1:]);"
        code += "print('matplotlib' in sys.modules)"
        command = [sys.executable, "-c", code, "report", name, "--out", "r.html", "--overwrite"]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)} | environment
        return subprocess.check_output(command, env=environment, text=True).split()[-1]

    assert report(folder("rows", {})) == "False"
    cli("sweep sc644 main --at 1mA,12mA --meter sim --out c.csv")
    cli("report c.csv")
    write_file("matplotlibrc", "text.usetex: True\nfigure.facecolor: black\nsvg.fonttype: path")
    assert report("c.csv", PYTHONHASHSEED="7") == "True"
    assert Path("r.html").read_bytes() == Path("c.html").read_bytes()
    Path("r.html").unlink()
    latin_1 = write_file("matplotlibrc", "# für Plots\n".encode("latin-1")).absolute()
    assert report("c.csv", MPLBACKEND="jupyters_own", MATPLOTLIBRC=str(latin_1)) == "True"
    assert Path("r.html").read_bytes() == Path("c.html").read_bytes()


def test_a_page_that_cannot_be_drawn_is_a_fault_and_no_fail(cli, monkeypatch):
    cli("sweep sc644 main --at 1mA,12mA --meter sim --out c.csv")
    monkeypatch.setattr("benchctl.reports.figures._svg", lambda *_: 1 / 0)
    result = cli("report c.csv")
    assert result.status == 3 and "The results are safe" in result.err
    assert not Path("c.html").exists()


def test_another_boards_curve_in_a_folder_keeps_its_own_serial(cli):
    curve = {"kind": "code_sweep", "unit": "points", "file": "codes.csv", "measured": 1}
    folder("b7", {}, curve | {"maximum": None, "typical": None}, serial="B7")
    by_hand(cli, "sc644 main --at 12mA --serial B8 --out b7/codes.csv", 12)
    result = cli("report b7")
    assert "\nB8: PASS" in result.out and "codes.csv is of board B8, not B7" in result.out


def test_two_runs_of_one_board_are_numbered_in_the_order_made(cli):
    dark = LIT | {"verdict": "fail"}
    for name, time, check in (
        ("after", "2026-03-04T09:30:00+00:00", LIT),
        ("before", "2026-03-04T10:00:00+01:00", dark),
    ):
        fields = {"time": time, "checks": [check], "verdict": check["verdict"]}
        write_file(f"{name}.json", json.dumps(RELEASED | fields))
    boards = cli("report after.json before.json --json").events[0]["boards"]
    assert [(name, text[:4]) for name, text in boards.items()] == [
        ("007 (run 1)", "FAIL"),
        ("007 (run 2)", "PASS"),
    ]


def test_a_lots_worst_sleep_current_is_its_highest(cli):
    sleep = {"kind": "sleep", "parameter": "Sleep", "maximum": None, "typical": 100_000}
    lot = [folder(f"b{ua}", sleep | {"measured": ua * 1000}) for ua in (80, 95, 102)]
    cli("report", *lot)
    row = Page("report.html").rows("Sleep VIN 4.2 V")[0]
    assert (row["Lowest"], row["Highest"], row["Worst"]) == ("80", "102", "102 b102")


def test_temperatures_stand_side_by_side_in_numeric_order_with_a_dot_a_board(cli):
    lot = [
        folder(f"{board}{c}", {"measured": na + c}, serial=board, temperature_nc=c * 10**9)
        for board, na in (("A", 500), ("B", 700))
        for c in (85, -40, 25, 105)
    ]
    cli("report", *lot)
    page = Page("report.html")
    row = page.rows("Shutdown current VIN 4.2 V")[-1]
    assert [name for name in row if "°C" in name] == ["-40 °C", "25 °C", "85 °C", "105 °C"]
    assert (row["Worst"], row["Margin"], row["85 °C"]) == ("0.805 B, 105 °C", "1.2", "0.685 σ 0.14")
    [chart] = charts_of(load_runs([*map(Path, lot)]), Plot("shutdown", "temperature"))
    assert len(chart.series[0].points) == 8 and not chart.series[0].is_joined
    assert page.figure("Shutdown current against temperature")


def test_a_lots_curve_is_never_where_no_board_was(cli):
    cli("sweep sc644 vin leds=1-6 main=25mA --step 400mV --bench sim --out v.csv")
    text = Path("v.csv").read_text()
    names = [write_file(f"{n}.csv", text) for n in range(9)]
    runs = load_runs(names)
    for run in runs[:4]:  # these change mode a point earlier
        run.measurements[:] = [
            m._replace(value=m.value and m.value * 3 // 2) for m in run.measurements
        ]
    read_ma = {each.value / 1e6 for run in runs for each in run.named("input")}
    [chart] = charts_of(runs, Plot("input", "vin"))
    assert {ma for series in chart.series for _, ma in series.points} <= read_ma


def test_a_simulated_page_says_so_at_the_foot_of_each_printed_page(cli):
    cli("report", folder("real", {}), "--out", "real.html")
    cli("report", folder("made", {}, instruments="supply: simulated"), "--out", "made.html")
    foot = re.compile(r'@bottom-left { content: "SIMULATED')
    assert foot.search(Path("made.html").read_text("utf-8"))
    assert not foot.search(Path("real.html").read_text("utf-8"))


def test_a_large_lots_curve_points_are_left_to_the_table(cli, monkeypatch):
    monkeypatch.setattr("benchctl.reports.page.MOST_WITH_CURVES", 1)
    for name in ("a", "b"):
        cli(f"{VIN} --bench sim --out", Path(folder(name, {"file": "vin.csv"}), "vin.csv"))
    cli("report a --out one.html")
    cli("report a b --out two.html")
    one, two = (Path(name).read_text("utf-8") for name in ("one.html", "two.html"))
    assert "input (mA)" in one and "all.csv" not in one
    assert "input (mA)" not in two and "all.csv" in two


def test_a_limit_that_holds_at_one_temperature_passes_there_and_says_so_of_the_other(cli):
    hot = {"withheld": "the limit holds at 25 °C"}
    folder("a", {}, temperature_nc=25 * 10**9)
    folder("b", hot, temperature_nc=85 * 10**9)
    cli("report a b --out lot.html")
    text = Path("lot.html").read_text("utf-8")
    assert re.search(r"Pass</b><small>1 of 2; 1 not judged", text)
