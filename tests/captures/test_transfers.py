"""Every I²C transfer to the chip is listed, whether or not it reaches a register."""

import io
import sys

import pytest

from benchctl.cli.main import main
from tests.captures.made import i2c, sr, vcd, zipped
from tests.helpers import write_file


def decode(cli, script, options="--json"):
    return cli(f"decode sc620 {options}", write_file("capture.vcd", vcd(i2c(script))))


def listed(result):
    return [f"{event['event']} {event['bytes']}" for event in result.events if "bytes" in event]


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("S E0 01 P", ["transfer e0 01"]),
        ("S E0 P", ["transfer e0"]),
        ("S E1 P", ["transfer e1"]),
        ("S E1 12 34n P", ["transfer e1 12 34"]),
        ("S E0 01 12n P", ["transfer e0 01 12"]),
        ("S E0 01 S E1 12n P", ["read e0 01 e1 12"]),
        ("S E0 01 P S E1 12n P", ["transfer e0 01", "read e0 01 e1 12"]),
        ("S E0 01 S E0 02 05 P", ["transfer e0 01", "write e0 02 05"]),
        ("S E0 01 S E1n P", ["transfer e0 01"]),
        ("S E0 01 S E1 P", ["transfer e0 01", "transfer e1"]),
        ("S E0 01 S A0 00 P", ["transfer e0 01"]),
        ("S E0 01 S P", ["transfer e0 01"]),
    ],
)
def test_a_transfer_that_reaches_no_register_is_listed_by_its_bytes(cli, script, expected):
    result = decode(cli, script)
    assert (result.status, listed(result)) == (0, expected)


def test_a_one_byte_write_is_no_register_write(cli):
    result = decode(cli, "S E0 01 P")
    [event] = result.of("transfer")
    assert (event["direction"], event["complete"], event["status"]) == ("write", True, "captured")
    assert (result.writes, result.of("warning")) == ([], [])
    line = decode(cli, "S E0 01 P", "").out.split("\n")[0]
    assert " ".join(line.split()) == "0.000103 s transfer e0 01 selects register 01h captured"


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("S E0 01 12", ["write e0 01 12"]),
        ("S E0 01 .0001", ["transfer e0 01"]),
        ("S E0 .00", ["transfer e0"]),
        ("S E0 01 S .111", ["transfer e0 01"]),
        ("S E0 01 S E1 12n", ["read e0 01 e1 12"]),
        ("S E1 12 .1", ["transfer e1 12"]),
    ],
)
def test_a_transfer_that_the_capture_cuts_off_is_listed_as_far_as_it_got(cli, script, expected):
    result = decode(cli, script)
    assert (result.status, listed(result)) == (0, expected)
    assert "ends inside a frame" in result.of("warning")[-1]["message"]
    assert not any(event["complete"] for event in result.of("transfer"))


def test_a_long_read_with_no_register_is_listed_in_rows(cli):
    rows = decode(cli, f"S E1 {'5A ' * 9} 77n P").of("transfer")
    assert [(row.get("offset"), row["bytes"]) for row in rows] == [
        (None, "e1" + " 5a" * 8),
        (8, "e1 5a 77"),
    ]


def test_no_unanswered_transfer_is_left_out_of_a_long_run(cli):
    assert len(decode(cli, "S E0n P " * 150).of("warning")) == 150


def test_traffic_to_other_parts_is_pointed_out(cli):
    notes = decode(cli, "S A0 00 P S E0 01 12 P").events[-1]["assumed"]
    assert "traffic to 0x50 is not listed: choose an address with --address" in notes


def test_convert_and_against_take_only_the_writes(cli):
    script = "S E1 00n P S E0 P S E0 01 12 P S E0 05 P S E0 02 .00"
    write_file("heard.jsonl", decode(cli, script).out)
    assert cli("convert heard.jsonl --out heard.yaml").status == 0
    assert (0x01, 0x12) in cli("run heard.yaml --json --leave-on").writes
    cli("write sc620 1=0x12 --log sent.jsonl")
    for log in ("sent.jsonl", "heard.jsonl"):
        assert "agree on 1 write" in decode(cli, script, f"--against {log}").out


@pytest.mark.parametrize("form", [vcd, lambda edges: zipped(sr(edges))])
def test_data_setup_runs_from_each_change_of_sda_to_the_clock_that_takes_it(cli, form):
    edges = i2c("S E0 01 00 P " * 200)  # SDA changes 3 us before SCL rises
    slow = next(n for n in range(9000, 9100) if edges[n - 1][1] == 0 and edges[n][1] == 2) + 1
    edges[slow:] = [(time_ns + 40_000, levels) for time_ns, levels in edges[slow:]]
    result = cli("decode sc620 --json", write_file("capture", form(edges)))
    [setup] = (row for row in result.of("timing") if row["interval"] == "data_setup")
    assert (setup["shortest_s"], setup["longest_s"]) == (3e-6, 43e-6)


def test_a_terminal_gets_a_long_listing_in_blocks_and_later_lines_one_by_one(monkeypatch):
    class Terminal(io.BytesIO):
        writes = 0

        def write(self, data):
            self.writes += 1
            return super().write(data)

    terminal = Terminal()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(terminal, line_buffering=True))
    path = write_file("capture.vcd", vcd(i2c("S E0 01 12 P " * 500)))
    assert main(["decode", "sc620", str(path)]) == 0
    shown = terminal.getvalue().decode()
    assert (shown.count("01h <- 12h"), "0 violations." in shown.splitlines()) == (500, True)
    assert terminal.writes < 50
