from tests.helpers import write_file
from tests.reports.pages import Page

NOTEBOOK = """\
time,chip,board_serial,settings,supply_v,value,unit,source,remark,simulated,expected,struck
2026-03-02T10:00:00,sc662,B7,leds=1; main=10 mA,3.7,10.1,mA,typed,,no,10,
2026-03-02T10:01:00,sc662,B7,leds=1; main=12 mA,3.7,120,mA,typed,typo,no,12,yes
2026-03-02T10:02:00,sc662,B7,leds=1; main=12 mA,3.7,12.06,mA,typed,<b>hot</b> $x$,no,12,
"""


def test_a_notebook_has_its_table_plot_and_remarks_and_no_verdict(cli):
    result = cli("report", write_file("n.csv", NOTEBOOK))
    page = Page("n.html")
    assert result.status == 0 and "B7: NO VERDICT: a notebook of 2 readings and 1 rem" in result.out
    assert page.all("h1") == ["SC662 notebook"] and page.all("strong") == page.all("td/b") == []
    assert "Throughout: serial=B7; leds=1; vin=3.7 V" in page.all("p")
    [row] = page.rows("3")
    assert [row[name] for name in ("main", "readings in mA", "Note")] == (
        ["12 mA", "12.06 mA +0.50% from 12", "<b>hot</b> $x$"]
    )
    assert page.all("s") == ["120 mA", "typo"]
    assert "120" not in page.figure("Readings in mA against main")


def test_the_summary_counts_each_reading_that_the_page_marks_far_off(cli):
    head = NOTEBOOK.splitlines()[0] + ",measure"
    row = "2026-03-02T10:00:00,sc662,B7,leds=1; main=10 mA,3.7,120,mA,typed,,no,,,input"
    said = cli("report", write_file("n.csv", f"{head}\n{row}\n")).out
    assert "1 reading far off" in said and "far off" in str(Page("n.html").rows("1"))


def test_a_notebook_beside_other_results_leaves_their_verdict_alone(cli):
    cli("check sc662 --bench sim --serial B8 --out b8.json")
    assert cli("report b8.json", write_file("n.csv", NOTEBOOK)).status == 0
    page = Page("b8.html")
    assert (
        page.verdict == "PASS" and page.rows("1")[0]["readings in mA"] == "10.1 mA +1.00% from 10"
    )
