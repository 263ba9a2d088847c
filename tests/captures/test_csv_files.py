"""The CSV reader on files that other people's instruments saved, and on the small known cases."""

import pytest

from benchctl.captures.formats import open_capture
from tests.captures.test_against_sigrok import RECORDINGS

VENDORS, CASES = RECORDINGS / "vendors", RECORDINGS.parent / "cases"
needs_vendors = pytest.mark.skipif(not VENDORS.is_dir(), reason="no files from instruments")


@pytest.mark.skipif(not CASES.is_dir(), reason="no folder of cases")
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("owon_hds.csv", "sc644"),
        ("owon_hds.csv", "sc644 --rate 1MHz"),
        ("hantek_mv_noise.csv", "sc644"),
        ("rigol_no_x.csv", "sc620 --scl CH1 --sda CH2"),
        ("rigol_mso_digital.csv", "sc620 --scl D0 --sda D1"),
        ("rigol_5digit_time.csv", "sc620 --scl CH1(V) --sda CH2(V)"),
        ("scanastudio.csv", "sc620"),
        ("dsview_one.csv", "sc644"),
        ("vivado_ila_radix.csv", "sc620 --rate 2MHz"),
        ("yokogawa_names.csv", "sc620 --scl CH1 --sda CH2"),
        ("C2--i2c--00000.csv", f"sc620 {CASES / 'C1--i2c--00000.csv'}"),
        ("sim_same_time.csv", "sc620"),
        ("sim_similar_names.vcd", "sc620"),
    ],
)
def test_each_case_gives_its_write(cli, name, options):
    result = cli(f"decode {options} --json", CASES / name)
    assert (result.status, result.writes) == (0, [(0x01, 0x12)])


def cells(name, header_lines, delimiter=","):
    lines = (VENDORS / name).read_text().splitlines()[header_lines:]
    return [line.split(delimiter) for line in lines]


def changes(samples):
    """The first of these times and levels, and each that differs from the one before."""
    return [now for n, now in enumerate(samples) if n == 0 or now[1] != samples[n - 1][1]]


@needs_vendors
def test_an_owon_hds_is_timed_by_its_interval():
    capture = open_capture(VENDORS / "owon_hds.csv")
    assert (capture.channels, capture.rate_hz) == (["CH1_Voltage(mV)"], 12_500_000)
    *edges, end = capture.edges([0])
    rows = cells("owon_hds.csv", 11)
    crossings = changes([(80 * int(index), int(float(mv) > -1500)) for index, mv in rows])
    assert [level for _, level in edges] == [level for _, level in crossings]
    assert [ns for ns, _ in edges] == pytest.approx([ns for ns, _ in crossings], abs=160)
    assert len(edges) > 1 and end[0] == 3999 * 80


@needs_vendors
def test_an_owon_vds_needs_a_rate_since_its_time_counts_down(cli):
    assert "counts down" in cli("decode sc644", VENDORS / "owon_vds.csv").err
    capture = open_capture(VENDORS / "owon_vds.csv", 250_000)
    assert capture.channels == ["CH1(mV)"]
    assert len(list(capture.edges([0]))[1:-1]) == 24


@needs_vendors
def test_a_rigol_mso_gives_its_sixteen_logic_channels():
    capture = open_capture(VENDORS / "rigol_mso.csv")
    assert capture.channels == ["CH1", *(f"D{n}" for n in range(16))]
    words = [(2000 * int(r[0]), int(r[3] + r[2][2:], 16)) for r in cells("rigol_mso.csv", 2)]
    assert list(capture.edges(range(1, 17)))[:-1] == changes(words)
    assert capture.notes == []


@needs_vendors
def test_scanastudio_times_keep_every_digit():
    capture = open_capture(VENDORS / "scanastudio.csv")
    assert capture.channels == ["CH1 MOSI", "CH2 CLK", "CH3 CS#", "CH4 MISO"]
    rows = cells("scanastudio.csv", 1, ";")
    clock = [(int("".join(filter(str.isdigit, row[0]))), int(row[2])) for row in rows]
    assert list(capture.edges([1]))[:-1] == changes(clock)


@needs_vendors
def test_a_logic_2_export_gives_every_edge():
    edges = list(open_capture(VENDORS / "saleae_v3.csv").edges([0]))
    assert (len(edges[1:-1]), edges[1], edges[-1]) == (39_040, (82_000, 0), (1_884_160_000, 1))
