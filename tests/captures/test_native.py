"""The analysers' own formats: sigrok, Saleae and DSView."""

import csv
import subprocess
import sys
import zipfile
from decimal import Decimal
from itertools import accumulate, pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchctl.captures import archive, dsview, sigrok
from benchctl.captures.formats import open_capture
from tests.captures import made
from tests.captures.made import RECORDINGS, WRITE, needs_vendors, zipped
from tests.helpers import MS, edges_of, train, write_file

SESSIONS = {
    "sr": made.sr,
    "sal 1": lambda edges=WRITE: made.sal(edges, version=1),
    "sal 2": lambda edges=WRITE: made.sal(edges, version=2),
    "sal 3": made.sal,
    "dsl 2": lambda edges=WRITE: made.dsl(edges, version=2),
    "dsl 3": made.dsl,
}


def decode(cli, content, options=""):
    return cli(f"decode sc620 --json {options}", write_file("capture", content))


def bus_edges(content):
    capture = open_capture(write_file("capture", content))
    return list(capture.edges([capture.channels.index(wire) for wire in ("SCL", "SDA")]))


@pytest.mark.parametrize("name", SESSIONS)
def test_a_session_is_told_by_its_content(cli, name):
    result = decode(cli, zipped(SESSIONS[name]()))
    assert (result.status, result.writes, result.of("warning")) == (0, [(0x01, 0x12)], [])
    assert result.of("write")[0]["time_s"] == 103e-6
    assert result.of("timing")[0]["resolution_s"] == 500e-9


@pytest.mark.parametrize("name", SESSIONS)
@pytest.mark.parametrize(("rate", "time_s", "notes"), [("1MHz", 206e-6, 1), ("2MHz", 103e-6, 0)])
def test_rate_wins_over_a_sessions_own_and_says_so(cli, name, rate, time_s, notes):
    result = decode(cli, zipped(SESSIONS[name]()), f"--rate {rate}")
    assert (result.status, result.of("write")[0]["time_s"]) == (0, time_s)
    note = "--rate is used in place of its own 2,000,000 Hz"
    assert result.events[-1]["assumed"].count(note) == notes


@pytest.mark.parametrize("name", SESSIONS)
@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(1, 3), st.integers(1, 200)), min_size=1, max_size=30))
def test_every_edge_survives_the_joins_between_blocks(monkeypatch, name, moves):
    monkeypatch.setattr(sigrok, "BLOCK_BYTES", 7)
    monkeypatch.setattr(dsview, "READ_BYTES", 3)
    times_ns = accumulate((500 * samples for _, samples in moves), initial=0)
    levels = list(accumulate((flip for flip, _ in moves), int.__xor__))
    edges = list(zip(times_ns, [*levels, levels[-1]], strict=True))
    assert bus_edges(zipped(SESSIONS[name](edges))) == edges


@pytest.mark.parametrize(("name", "moving"), [("sr", [0, 1]), ("sal 3", [1, 2]), ("dsl 3", [0, 1])])
def test_the_channels_with_edges_are_found(name, moving):
    assert open_capture(write_file("a", zipped(SESSIONS[name]()))).toggling() == moving
    still = [(0, 1), (MS + 1500, 1)]
    assert open_capture(write_file("b", zipped(SESSIONS[name](still)))).toggling() == []


def test_dsview_blocks_follow_in_the_order_of_their_numbers(monkeypatch):
    monkeypatch.setattr(dsview, "BLOCK_SAMPLES", 40)
    members = made.dsl(block_bytes=5)
    assert "L-0/10" in members
    assert bus_edges(zipped(dict(sorted(members.items())))) == WRITE


@pytest.mark.parametrize(("name", "member"), [("sr", "analog-1-9-1"), ("sal 3", "analog-2.bin")])
def test_analog_channels_are_not_left_out_without_a_word(cli, name, member):
    result = decode(cli, zipped(SESSIONS[name]() | {member: b"1234"}))
    assert "its analog channels are not read" in result.events[-1]["assumed"]


def test_a_saleae_channel_with_no_name_has_its_number():
    capture = open_capture(write_file("capture", zipped(made.sal())))
    assert capture.channels == ["Channel 0", "SDA", "SCL"]


def test_a_saleae_session_that_was_trimmed_keeps_its_times():
    edges = bus_edges(zipped(made.sal(first_sample=2000)))
    assert edges == [(time_ns + MS, levels) for time_ns, levels in WRITE]


def test_saleae_runs_of_three_bytes_are_read():
    edges = [(0, 3), (20 * MS, 1), (30 * MS, 1)]
    assert bus_edges(zipped(made.sal(edges, chunk_samples=10**6))) == edges


def export_folder(edges=WRITE, **options):
    Path("out").mkdir(exist_ok=True)
    for number, wire in ((2, 0), (10, 1)):
        write_file(f"out/digital_{number}.bin", made.export(edges, wire, **options))


@pytest.mark.parametrize("path", ["out", "out/digital_10.bin"])
@pytest.mark.parametrize("begin_s", [0.0, -0.0002])
def test_a_binary_export_opens_by_its_folder_or_by_any_of_its_files(cli, path, begin_s):
    export_folder(begin_s=begin_s)
    result = cli(f"decode sc620 {path} --json", "--scl", "Channel 2", "--sda", "Channel 10")
    assert (result.status, result.writes) == (0, [(0x01, 0x12)])
    assert result.of("write")[0]["time_s"] == pytest.approx(begin_s + 103e-6)


@pytest.mark.parametrize("name", ["digital_1.bin", "renamed.bin"])
def test_a_one_wire_bus_is_taken_from_the_exported_file_that_was_given(cli, name):
    write_file("digital_0.bin", made.export(edges_of(train(6) + train(7))))
    write_file(name, made.export(edges_of(train(2) + train(19))))
    assert cli(f"decode sc644 {name} --json").writes == [(0x01, 0x12)]


def test_files_of_two_exports_are_not_mixed(cli):
    export_folder()
    write_file("out/digital_2.bin", made.export(begin_s=1.0))
    result = cli("decode sc620 out", "--scl", "Channel 2", "--sda", "Channel 10")
    assert result.status == 2 and "different exports" in result.err


def without(members, name):
    return {key: value for key, value in members.items() if key != name}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: zipped(made.sal(version=4)), ["version 4", "File > Export Data", "CSV"]),
        (lambda: made.export(version=1), ["version 1", "File > Export Data", "CSV"]),
        (lambda: zipped(made.dsl(version=4)), ["version '4'", "File > Export", "CSV"]),
        (lambda: b"\x7f\x01\x13\x01\x0aData save2\x01\x08", ["Logic 1", "Export Data", "CSV"]),
        (lambda: made.export(kind=1), ["analog"]),
        (lambda: made.export()[:-8], ["cut off"]),
        (lambda: zipped({"meta.json": "{}", "analog-0.bin": "1"}), ["no digital channel"]),
        (lambda: zipped(made.sal() | {"meta.json": "[" * 10**5}), ["meta.json"]),
        (
            lambda: zipped(made.sal() | {"digital-2.bin": made.sal()["digital-2.bin"][:-1]}),
            ["damaged"],
        ),
        (lambda: zipped(made.dsl() | {"L-0/0": b"\xff"}), ["missing or short"]),
        (lambda: zipped(without(made.dsl(block_bytes=9), "L-0/1")), ["missing or short"]),
        (lambda: zipped({"header": "version = 3", "O-0/0": "1"}), ["no logic samples"]),
        (lambda: zipped({"notes.txt": "hello"}), ["no sigrok, Saleae or DSView"]),
    ],
)
def test_a_file_that_cannot_be_read_gets_its_cause_and_the_way_round(cli, content, words):
    result = decode(cli, content())
    assert (result.status, result.out) == (2, "")
    assert [word for word in words if word not in result.err] == []


def test_a_logicdata_file_with_another_title_is_known_by_its_name(cli):
    assert "Logic 1" in cli("decode sc620", write_file("a.logicdata", b"\x7f\1\0\0\0\3" * 9)).err


@pytest.mark.parametrize(
    ("stated", "options", "words"),
    [("samplerate=2e99 Hz", "", "no sample rate"), ("", "--rate 2e99", "not a sample rate")],
)
def test_a_rate_that_no_analyser_has_is_refused(cli, stated, options, words):
    members = made.sr() | {"metadata": f"{stated}\nprobe1=SCL\nprobe2=SDA\n"}
    assert words in decode(cli, zipped(members), options).err


def test_a_folder_with_no_export_is_refused(cli):
    assert "is a folder" in cli("decode sc620 .").err


@pytest.mark.parametrize("name", ["sr", "sal 3", "dsl 3"])
@pytest.mark.parametrize(
    ("limit", "words"),
    [("MAX_UNPACKED_BYTES", "unpacks to more than"), ("MAX_SETTINGS_BYTES", "larger than")],
)
def test_every_zip_has_the_same_limits(cli, monkeypatch, name, limit, words):
    monkeypatch.setattr(archive, limit, 50)
    assert words in decode(cli, zipped(SESSIONS[name]())).err


@pytest.mark.parametrize("name", ["sr", "sal 3", "dsl 3"])
def test_a_zip_that_would_unpack_with_no_bound_on_memory_is_refused(cli, name):
    assert "packed in a way" in decode(cli, zipped(SESSIONS[name](), zipfile.ZIP_BZIP2)).err


@needs_vendors
@pytest.mark.parametrize(
    ("name", "channel", "count"),
    [("v1", 0, 21), ("v1", 1, 19), ("v1", 2, 21), ("v1", 3, 19), ("v3", 2, 39_040)],
)
def test_a_real_saleae_session_agrees_edge_for_edge_with_its_own_csv(name, channel, count):
    with (RECORDINGS / f"vendors/saleae_{name}.csv").open() as file:
        rows = [
            (int(Decimal(row["Time [s]"]) * 10**9), int(row[f"Channel {channel}"]))
            for row in csv.DictReader(file)
        ]
    exported = [rows[0], *(b for a, b in pairwise(rows) if a[1] != b[1])]
    capture = open_capture(RECORDINGS / f"vendors/saleae_{name}.sal")
    *edges, _ = capture.edges([channel])
    assert edges == exported and len(edges) == 1 + count


@needs_vendors
def test_a_real_dsview_session_has_eight_clocks_to_each_byte_of_its_spi():
    capture = open_capture(RECORDINGS / "vendors/dslogic.dsl")
    assert capture.channels == ["MOSI", "Clk", "nReset", "nCS", "Busy", "D/nC", "nEnable"]
    edges, clocks = list(capture.edges([1, 3])), []
    for (_, before), (_, after) in pairwise(edges):
        if before & ~after & 2:
            clocks.append(0)
        if clocks and not after & 2 and after & ~before & 1:
            clocks[-1] += 1
    assert any(clocks) and {count % 8 for count in clocks} == {0}
    assert edges[-1][0] == 1_000_038_400


@pytest.mark.skipif(not (RECORDINGS.parent / "cases").is_dir(), reason="no folder of cases")
@pytest.mark.parametrize(
    ("name", "status", "listed"),
    [
        ("saleae_v3.sal", 0, "e0 01 12"),
        ("dsview.dsl", 0, "e0 01 12"),
        ("verilator_1ps.vcd", 1, "e0 01 12"),
        ("i2c_no_stop.vcd", 0, "e0 01 12"),
        ("i2c_one_byte.vcd", 0, "e0 01"),
    ],
)
def test_each_known_case_lists_its_transfer(cli, name, status, listed):
    result = cli("decode sc620 --json", RECORDINGS.parent / "cases" / name)
    assert (result.status, [e["bytes"] for e in result.events if "bytes" in e]) == (
        status,
        [listed],
    )


def test_numpy_is_imported_only_for_a_format_that_holds_samples():
    program = (
        "import sys; from benchctl.cli.main import main; "
        "assert main(sys.argv[1:]) == 0; print('numpy' in sys.modules)"
    )

    def imports_numpy(line):
        command = [sys.executable, "-c", program, *line.split()]
        return subprocess.check_output(command, text=True).split()[-1] == "True"

    write_file("a.sr", zipped(made.sr()))
    assert not imports_numpy("write sc620 1=0x12 --device sim --vcd a.vcd")
    assert not imports_numpy("decode sc620 a.vcd")
    assert imports_numpy("decode sc620 a.sr")
