"""CSV exports as instruments save them. Each made-up file holds one write, 01h <- 12h."""

import random
import re
import tempfile
from itertools import pairwise

import pytest

from benchctl.base import files
from benchctl.cli import output
from tests.helpers import MS, US, edges_of, train, write_file

WRITE = [(0x01, 0x12)]
PULSES = edges_of([*train(2), *train(19), (1, 400 * US)], lead_ns=6 * MS)


def i2c_edges():
    """SCL is bit 0 and SDA bit 1. E0h is the SC620's address, for writing."""
    steps = [(1, 2000)]
    for bit in "".join(f"{byte:08b}0" for byte in (0xE0, 0x01, 0x12)) + "0":
        sda = 2 * int(bit)
        steps += [(steps[-1][0] & 2, 400), (sda, 1600), (sda | 1, 2000)]
    return edges_of([*steps, (3, 20 * US)], lead_ns=20 * US, idle=3)


def rows(header, row, edges=PULSES, period_ns=US):
    """One row a sample, from its number and its levels."""
    levels = [a[1] for a, b in pairwise(edges) for _ in range(round((b[0] - a[0]) / period_ns))]
    return header + "".join(f"{row(n, level)}\n" for n, level in enumerate(levels))


def i2c_rows(header, row):
    return rows(header, lambda n, levels: row(n, levels & 1, levels >> 1), i2c_edges(), 200)


def changes(header, row, edges=PULSES):
    return header + "".join(f"{row(time_ns, levels)}\n" for time_ns, levels in edges)


def mv(n, level):
    return 3280 * level + (0, 40, 0, -40, 0, 0, 40)[n % 7]


def volts(n, level):
    return f"{mv(n, level) / 1000:.2e}"


def owon(interval="1.00uS"):
    header = f"Channel\t\t  :,CH1\nTime interval\t\t  :,{interval}\n\nindex,CH1_Voltage(mV)\n"
    return rows(header, lambda n, v: f"{n},{mv(n, v):.2f}")


def scope(time=lambda n: f"{n * 1e-6:e}", header="Time(s),CH1(V)\n"):
    return rows(header, lambda n, v: f"{time(n)},{volts(n, v)}")


def counting_down():
    return rows("#,Time(ms),CH1(mV)\n", lambda n, v: f"{n},{3 - n / 1000:.7f},{mv(n, v):.2f}")


def noisy():
    gauss = random.Random(1).gauss
    edges = [(0, 1), *((time_ns + 100 * MS, level) for time_ns, level in PULSES[1:])]
    return rows("Time(s),CH1(V)\n", lambda n, v: f"{n}e-6,{gauss(3.3 * v, 0.3):.2f}", edges)


def with_line(text, number, line):
    lines = text.split("\n")
    lines[number - 1] = line
    return "\n".join(lines)


def in_groups(time_ns):
    return f"{time_ns // MS}.{time_ns // US % 1000:03} {time_ns % US:03} ms" if time_ns else "0 ns"


def scanastudio():
    header = "Times;CH1 SCL;CH2 SDA\n"
    return changes(header, lambda ns, v: f"{in_groups(ns)};{v & 1};{v >> 1}", i2c_edges())


def rigol_hex():
    header = "X,CH1,D7-D0,D15-D8,Start,Increment,\nSequence,Volt,,,-1.0e-04,2.0e-07\n"
    return i2c_rows(header, lambda n, c, d: f"{n},{volts(n, 0)},0x{c | 4:02X},0x{d << 1:02X},")


def five_digits():
    return i2c_rows(
        "Time(s),CH1(V),CH2(V)\n",
        lambda n, c, d: f"{n * 2e-7 - 0.0125:.4E},{volts(n, c)},{volts(n, d)}",
    )


def under_1_ns():
    """SDA moves 0.2 ns after SCL falls."""
    edges = i2c_edges()[:1]
    for time_ns, levels in i2c_edges()[1:]:
        edges.append((edges[-1][0] + 0.2 if time_ns - edges[-1][0] == 400 else time_ns, levels))
    return changes("Time [ns],SCL,SDA\n", lambda ns, v: f"{ns:.1f},{v & 1},{v >> 1}", edges)


ONE_WIRE, I2C = "sc644", "sc620"
FILES = {
    "an index and a stated interval": (owon, ONE_WIRE),
    "an index and --rate": (lambda: scope(str, "index,CH1\n"), "sc644 --rate 1MHz"),
    "an index with no name": (lambda: scope(str, "Sample Interval,1e-6\n,CH1\n"), ONE_WIRE),
    "an index before the time": (
        lambda: scope(lambda n: f"{n},{n}", "Sample,Time (us),CH1\n"),
        ONE_WIRE,
    ),
    "--rate against an interval": (lambda: owon("5.00mS"), "sc644 --rate 1MHz"),
    "--rate against a rate": (
        lambda: rows("; Samplerate: 1 kHz\nlogic\n", lambda n, v: v),
        "sc644 --rate 1MHz",
    ),
    "--rate against a time column": (lambda: scope(lambda n: n / 8), "sc644 --rate 1MHz"),
    "--rate against a time that stands still": (lambda: scope(lambda n: 0.5), "sc644 --rate 1MHz"),
    "--rate against a time that counts down": (counting_down, "sc644 --rate 1MHz --channel CH1"),
    "no time column": (
        lambda: i2c_rows(
            "CH1,CH2,Start,Increment,\nVolt,Volt,-1.0e-04,2.0e-07\n",
            lambda n, c, d: f"{volts(n, c)},{volts(n, d)},",
        ),
        "sc620 --scl CH1 --sda CH2",
    ),
    "no time column and no header": (
        lambda: i2c_rows("", lambda n, c, d: f"{volts(n, c)},{volts(n, d)}"),
        "sc620 --scl 0 --sda 1 --rate 5MHz",
    ),
    "too few digits": (five_digits, "sc620 --scl CH1(V) --sda CH2(V)"),
    "too few digits in the later rows": (lambda: scope(lambda n: f"{n * 1e-6:.2e}"), ONE_WIRE),
    "a unit in each time": (scanastudio, I2C),
    "a unit in each level": (
        lambda: rows("Time,CH1\n", lambda n, v: f"{n}µs,{mv(n, v)} mV"),
        ONE_WIRE,
    ),
    "steps under 1 ns": (under_1_ns, I2C),
    "millivolts with no label": (
        lambda: rows(
            "#timebase=400000000(ps),#voltbase=1000000(uV)\n\n",
            lambda n, v: f"{n * 1e-6:.5E},{mv(n, v):.3f}",
        ),
        ONE_WIRE,
    ),
    "millivolts beside an idle probe": (
        lambda: rows("Time,A,B\n(us),(mV),(mV)\n", lambda n, v: f"{n},{mv(n, 0)},{mv(n, v)}"),
        ONE_WIRE,
    ),
    "noise that is commoner than the low level": (noisy, ONE_WIRE),
    "volts that begin as 1": (
        lambda: rows("Time(us),A\n", lambda n, v: f"{n},{1 if n < 400 else 3.3 * v}"),
        ONE_WIRE,
    ),
    "a remark beside the interval": (lambda: owon("1.00uS,checked"), ONE_WIRE),
    "units that are not known": (
        lambda: scope(str, "X,CH1,Increment,Start\nFolge,Spannung,1e-6,0\n"),
        "sc644 --channel CH1",
    ),
    "an ADC's codes": (lambda: rows("t(us),A\n", lambda n, v: f"{n},{2048 + 400 * v}"), ONE_WIRE),
    "a scale in a name": (lambda: scope(header="Time(s),CH1 (500 mV/div)\n"), ONE_WIRE),
    "a channel named like an index": (
        lambda: rows("; Samplerate: 1 MHz\nN,B\n", lambda n, v: f"{v},0"),
        ONE_WIRE,
    ),
    "channels packed in hex": (rigol_hex, "sc620 --scl D0 --sda D9"),
    "channels packed in decimal": (
        lambda: i2c_rows("Time(ns),D7-D0\n", lambda n, c, d: f"{n * 200},{c * 16 + d * 128:e}"),
        "sc620 --scl D4 --sda D7",
    ),
    "hex with no prefix": (
        lambda: changes("Time[ns], Data[Hex]\n", lambda ns, v: f"{ns}, {v * 16 + 10:X}"),
        ONE_WIRE,
    ),
    "a counter among the channels": (
        lambda: rows("Time(us),Frame,A\n", lambda n, v: f"{n},{n + 7},{v}"),
        ONE_WIRE,
    ),
    "a time for each channel": (
        lambda: rows("Time(ms),A,Time(ms),B\n", lambda n, v: f"{n / 1e3},1,{n / 1e3},{v}"),
        ONE_WIRE,
    ),
    "a header in a comment": (
        lambda: changes("# time (ns),IRQ,SPIF\n", lambda ns, v: f"{ns},{1 - v},{v}"),
        ONE_WIRE,
    ),
    "a name without its unit": (five_digits, "sc620 --scl ch1 --sda CH2"),
    "either of two names": (scanastudio, "sc620 --scl CH1 --sda SDA"),
    "a name from a comment": (
        lambda: rows("; Channels (2/8): D0, D1\n; Samplerate: 1 MHz\nA,B\n", lambda n, v: f"1,{v}"),
        "sc644 --channel D1",
    ),
    "an exact name beside a similar one": (
        lambda: changes(
            "Time [ns],scl_enable,scl,sda,sda_out\n",
            lambda ns, v: f"{ns},{v >> 1},{v & 1},{v >> 1},{v & 1}",
            i2c_edges(),
        ),
        I2C,
    ),
    "names that differ by case": (
        lambda: changes("Time [ns],a,A\n", lambda ns, v: f"{ns},1,{v}"),
        "sc644 --channel A",
    ),
}


def decode(cli, text, options=ONE_WIRE):
    return cli(f"decode {options} --json", write_file("capture.csv", text))


@pytest.mark.parametrize("name", FILES)
def test_the_write_is_found_in_a_file_with(cli, name):
    make, options = FILES[name]
    result = decode(cli, make(), options)
    assert (result.status, result.err, result.writes, result.of("warning")) == (0, "", WRITE, [])


def test_a_slow_reading_shows_its_progress_beside_the_json(cli, monkeypatch):
    monkeypatch.setattr(output, "PROGRESS_AFTER_S", 0)
    result = decode(cli, noisy(), ONE_WIRE)
    assert re.fullmatch(r"(reading \d+%\n)+", result.err) and result.writes == WRITE


def test_rounded_times_are_rebuilt_to_within_a_sample(cli):
    result = decode(cli, five_digits(), "sc620 --scl CH1(V) --sda CH2(V)")
    assert result.of("write")[0]["time_s"] == pytest.approx(-0.0125 + 20e-6, abs=2e-7)


def test_levels_with_an_exponent_are_timed_as_levels_are(cli):
    texts = (changes("Time[ns],A\n", form.format) for form in ("{},{}", "{},{:E}"))
    plain, with_exponent = (cli("decode sc644", write_file("a.csv", text)).out for text in texts)
    assert plain == with_exponent != ""


def test_a_rate_that_agrees_with_the_time_column_changes_nothing(cli):
    plain, with_rate = (decode(cli, scope(), f"sc644 {rate}") for rate in ("", "--rate 1MHz"))
    assert plain.of("write")[0]["time_s"] == with_rate.of("write")[0]["time_s"] == 0.006
    assert plain.events[-1]["assumed"] == with_rate.events[-1]["assumed"]


@pytest.mark.parametrize(
    ("make", "options", "words"),
    [
        (lambda: changes("Time[ns],A,Remark\n", "{},{},ok".format), "", "'Remark' is left out"),
        (lambda: changes("Time[ns],A,\n", "{},{},1".format), "", "column 3 is left out"),
        (FILES["a counter among the channels"][0], "", "'Frame' is left out: it counts"),
        (lambda: scope() + "8e-3,3.2e", "", "is cut off"),
        (lambda: with_line(scope(), 9, "7e-6,9.9E37"), "", "1 sample out of range"),
        (lambda: scope(lambda n: f"{n * 1e-6:.2e}"), "", "evenly spaced, 1 us apart"),
        (lambda: owon("2uS"), "--rate 1MHz", "--rate is used in place of"),
        (
            lambda: with_line(rows("t(us),A,B\n", "{},{},0".format), 900, "898,1,oops"),
            "",
            "line 900: 'oops' in column 'B'",
        ),
    ],
)
def test_what_is_left_out_or_replaced_is_told(cli, make, options, words):
    result = decode(cli, make(), f"sc644 {options}")
    assert result.writes == WRITE
    assert words in "\n".join(result.events[-1]["assumed"])


@pytest.mark.parametrize(
    ("make", "options", "words"),
    [
        (counting_down, "", "its time counts down"),
        (lambda: scope(str, "index,CH1\n"), "", "states no sample rate"),
        (lambda: owon("?"), "", "states no sample rate"),
        (lambda: scope(lambda n: 0.5), "", "every row has the same time"),
        (lambda: with_line(scope(), 5000, "1e-6,3.3"), "", "line 5000: time runs backwards"),
        (lambda: with_line(scope(), 5000, "nan,3.3"), "", "line 5000: 'nan' is not a time"),
        (lambda: with_line(scope(), 5000, "4.998e-3,?"), "", "line 5000: '?' in column 'CH1(V)'"),
        (
            lambda: with_line(rows("t(us),A\n", "{},{}".format), 900, "898,7"),
            "",
            "line 900: '7' in column 'A'",
        ),
        (lambda: scope(lambda n: f"{(n + 9000 * (n > 3000)) * 1e-6:.2e}"), "", "rounded"),
        (lambda: scope(lambda n: f"day {n}"), "", "line 2: 'day 0' is not a time"),
        (lambda: changes("Time[ns],A,B\n", "{},{},ok".format), "--channel B", "'B' is left out"),
        (lambda: changes("Time[ns],A,B\n", "{},1,L{}".format), "", "'B' is left out"),
        (scanastudio, "--channel CH", "no channel 'CH'"),
        (five_digits, "--channel V", "could be CH1(V) or CH2(V)"),
        (lambda: "0," * 5000 + "0\n", "", "more than 4,096"),
    ],
)
def test_a_refusal_blames_the_real_cause(cli, make, options, words):
    result = decode(cli, make(), f"sc644 {options}")
    assert (result.status, result.out) == (2, "")
    assert words in result.err


@pytest.mark.parametrize("name", ["too few digits", "steps under 1 ns", "channels packed in hex"])
@pytest.mark.parametrize("block_chars", [50, 999])
def test_where_blocks_end_makes_no_difference(cli, monkeypatch, name, block_chars):
    def found():
        events = decode(cli, FILES[name][0](), FILES[name][1]).events
        return [{k: v for k, v in event.items() if k != "started"} for event in events]

    whole = found()
    monkeypatch.setattr(files, "BLOCK_CHARS", block_chars)
    assert found() == whole != []


def test_a_missing_temporary_folder_is_explained(cli, monkeypatch):
    monkeypatch.setattr("benchctl.captures.csv.samples.IN_MEMORY_BYTES", 100)
    monkeypatch.setattr(tempfile, "tempdir", "missing")
    assert "TMPDIR" in decode(cli, scope()).err
