"""Exports whose header says more than their columns do. Each holds one write, 01h <- 12h."""

import pytest

from benchctl.base import files
from tests.captures.test_csv import PULSES, WRITE, changes, i2c_edges, i2c_rows, rows, volts
from tests.helpers import write_file
from tests.tui.driving import running

DSVIEW = "; Sample rate: 25 MHz\n; Sample count: {} Samples\nTime(s), 0\n"
TBS_SIDE = ("Record Length,2500", "Sample Interval,2e-7", "Trigger Point,0", ",", "Source,{}")


def decode(cli, line, text):
    write_file("a.csv", text)
    return cli(f"decode {line} a.csv --json")


def dsview(count):
    return changes(DSVIEW.format(count), lambda ns, v: f"{ns / 1e9:.9f},{v}", PULSES[:-2])


@pytest.mark.parametrize("count", ["1.000 M", "500 K", "1000000"])
def test_a_list_of_changes_ends_at_the_length_that_its_header_gives(cli, count):
    assert decode(cli, "sc644", dsview(count)).writes == WRITE


def test_a_length_that_is_too_short_or_a_file_that_is_cut_invents_no_write(cli):
    [write] = decode(cli, "sc644", dsview("100 K")).of("write")
    assert (write["value"], write["meaning"]) == (0x12, "main = 10 mA, if the wire then stays high")
    assert decode(cli, "sc644", dsview("1 M").rsplit("\n", 5)[0] + "\n0.00").writes == []


def tbs(number, name, level):
    side = TBS_SIDE[number].format(name) if number < len(TBS_SIDE) else ","
    return f"{side},,{number * 2e-7:.9f},{volts(number, level)},"


def test_a_tektronix_names_its_channels_in_the_side_columns(cli):
    lone = rows("", lambda n, v: tbs(n, "CH1", v), period_ns=200)
    assert decode(cli, "sc644 --channel CH1", lone).writes == WRITE
    both = i2c_rows("", lambda n, scl, sda: tbs(n, "CH3", sda) + tbs(n, "CH1", scl))
    assert decode(cli, "sc620 --scl CH1 --sda CH3", both).writes == WRITE


def test_a_tektronix_label_names_its_channel_too(cli):
    header = "Model,MDO3014\nSample Interval,2e-07,2e-07\nLabel,SDA,SCL\nTIME,CH1,CH2\n"
    text = i2c_rows(header, lambda n, scl, sda: f"{n * 2e-7:e},{volts(n, sda)},{volts(n, scl)}")
    for options in ("", "--scl CH2 --sda CH1"):
        assert decode(cli, f"sc620 {options}", text).writes == WRITE


@pytest.mark.parametrize("timed", [True, False])
def test_a_yokogawa_names_its_channels_in_one_of_its_labelled_rows(cli, timed):
    header = (
        '"Header Size",5\n"BlockNumber",1,1\n"TraceName","CH2  ","CH4  "\n'
        '"HResolution",2.0E-07,2.0E-07\n"Time","09:00:00.0","09:00:00.0"\n\n'
    )
    text = i2c_rows(
        header, lambda n, scl, sda: f"{n * 2e-7:E}" * timed + f",{volts(n, sda)},{volts(n, scl)},"
    )
    assert decode(cli, "sc620 --scl CH4 --sda CH2", text).writes == WRITE


def test_a_vivado_radix_row_is_no_row_of_names_and_a_hex_bus_gives_its_bits(cli):
    header = "Sample in Buffer,Sample in Window,TRIGGER,u/scl,u/sda,u/bus[3:0]\n"
    header += "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,HEX\n"
    text = i2c_rows(header, lambda n, c, d: f"{n},{n},{int(n == 9)},{c},{d},{12 + c + 2 * d:x}")
    for options in ("", "--scl u/bus[3:0].0 --sda u/bus[3:0].1"):
        assert decode(cli, f"sc620 --rate 5MHz {options}", text).writes == WRITE


@pytest.mark.parametrize("block_chars", [2**19, 37])
@pytest.mark.parametrize(("title", "time"), [("time_ns", str), ("t", lambda ns: f"{ns / 1e9:.9f}")])
def test_of_rows_at_one_exact_time_the_last_counts(cli, monkeypatch, block_chars, title, time):
    monkeypatch.setattr(files, "BLOCK_CHARS", block_chars)
    edges = [(ns, v) for ns, levels in i2c_edges() for v in (levels ^ 3, levels ^ 1, levels)]
    text = changes(f"{title},scl,sda\n", lambda ns, v: f"{time(ns)},{v & 1},{v >> 1}", edges)
    result = decode(cli, "sc620", text)
    assert (result.status, result.writes) == (0, WRITE)


def lecroy(name, wire, second="00"):
    header = f"LECROYWS3024,1,Waveform\n#1,02-Jan-2025 09:00:{second},0\nTime,Ampl\n"
    return write_file(
        name, i2c_rows(header, lambda n, *v: f"{n * 2e-7 - 1e-5:e},{volts(n, v[wire])}")
    )


def test_i2c_may_come_as_one_file_a_channel(cli):
    scl, sda = lecroy("C1.csv", 0), lecroy("C2.csv", 1)
    assert cli("decode sc620 --json", scl, sda).writes == WRITE
    for line, said in (
        ("sc620 C1.csv", "sc620 SCL_FILE SDA_FILE"),
        ("sc620 C1.csv C1.csv", "given twice"),
        ("sc644 C1.csv C2.csv", "Give one file"),
        (f"sc620 C1.csv {lecroy('later.csv', 1, '07')}", "triggered at different times"),
    ):
        result = cli(f"decode {line}")
        assert result.status == 2 and said in result.err, line


async def test_the_app_asks_for_the_other_channels_file_and_gives_the_hint():
    lecroy("C1.csv", 0), lecroy("C2.csv", 1)
    async with running("sc620") as user:
        await user.press("v")
        await user.answer("Open a capture", "C2.csv")
        await user.pick("Which wire is it?", "2")
        await user.answer("The file of SCL", "C1.csv")
        await user.until("01h <- 12h")
        await user.until("Hint: No LED is")
