"""Captures in the shapes that simulators, scopes and analysers really give them."""

import random
from bisect import bisect_right

import pytest

from tests.captures.made import WRITE, i2c, vcd
from tests.captures.test_csv_files import CASES
from tests.helpers import MS, US, edges_of, write_file

LIGHT = [(0x01, 0x12), (0x00, 0x3F)]


def sempulse(writes, pulse_ns=20 * US, hold_ns=660 * US):
    steps = [(0, 13 * MS), (1, 2 * MS)]
    for value in (number for write in writes for number in write):
        steps += [(0, pulse_ns), (1, pulse_ns)] * value + [(0, pulse_ns), (1, hold_ns)]
    return steps


def semwire(register, value, bit_ns=50 * US):
    bits = f"01010{register:05b}{value:08b}" + "1" * 40
    return [(0, 13 * MS), (1, 2 * MS), *((int(bit), bit_ns) for bit in bits)]


def stretched(steps, index, by_ns):
    level, duration_ns = steps[index]
    return [*steps[:index], (level, duration_ns + by_ns), *steps[index + 1 :]]


def save_wire(edges):
    rows = "".join(f"#{time_ns}\n{level}!\n" for time_ns, level in edges)
    write_file(
        "c.vcd", f"$timescale 1ns $end\n$var wire 1 ! PB0 $end\n$enddefinitions $end\n{rows}"
    )


def at_rest(steps):
    return edges_of([*steps, (1, 20 * MS)])


def sampled(edges, period_ns):
    """Each sample's time and levels."""
    times = [time_ns for time_ns, _ in edges]
    return [(ns, edges[bisect_right(times, ns) - 1][1]) for ns in range(0, times[-1], period_ns)]


def hints(result):
    return [event["message"] for event in result.of("hint")]


def words(result):
    return " ".join(result.out.split())


@pytest.mark.parametrize(
    ("chip", "steps", "writes"),
    [("sc662", sempulse(LIGHT), LIGHT), ("sc624", semwire(1, 0x0B)[:-41], [(1, 0x0B)])],
)
def test_a_write_that_ends_at_the_last_edge_is_given_on_a_condition(cli, chip, steps, writes):
    save_wire(edges_of(steps)[:-1])
    result = cli(f"decode {chip} c.vcd --json")
    assert (result.status, result.writes, hints(result)) == (0, writes, [])
    assert result.of("write")[-1]["meaning"].endswith(", if the wire then stays high")
    assert "If the wire then stays high: It would light" in words(cli(f"decode {chip} c.vcd"))


def test_no_hint_rests_on_a_write_that_was_cut_off(cli):
    save_wire(edges_of(sempulse(LIGHT)[:-21]))
    result = cli("decode sc662 c.vcd --json")
    assert (result.writes, hints(result)) == (LIGHT[:1], [])
    assert words(cli("decode sc662 c.vcd")).endswith("so later writes may be missing.")


def test_a_train_with_no_hold_in_it_is_wrong_wherever_the_capture_ends(cli):
    save_wire(edges_of(sempulse(LIGHT, hold_ns=20 * US))[:-1])
    result = cli("decode sc644 c.vcd")
    assert result.status == 1 and "86 pulses with no hold" in result.out


def test_a_blip_long_before_the_traffic_hides_none_of_it(cli):
    """The first frame is stalled by whole bits, so that its end is heard as a stray pulse."""
    steps = [*stretched(semwire(0, 0x09), 8, 300 * US), *semwire(1, 1)[2:]]
    save_wire([(0, 0), (120, 1), *edges_of(steps)[1:]])
    result = cli("decode sc624 c.vcd --json")
    assert (result.status, len(result.of("reset"))) == (1, 1)
    assert ["0.035000 s" in hint and "interrupt" in hint for hint in hints(result)] == [True]


def test_a_split_train_is_found_in_a_dump_that_ends_at_its_last_edge(cli):
    save_wire(edges_of(stretched(sempulse([(5, 6), *LIGHT]), 7, 700 * US))[:-1])
    assert ["interrupt" in hint for hint in hints(cli("decode sc644 c.vcd --json"))] == [True]


@pytest.mark.parametrize(
    "steps",
    [
        [(0, 6 * MS), (1, 650 * US), *semwire(0, 9)[2:], *semwire(1, 1)[2:]],  # a short reset
        [(0, 13 * MS), (1, 30 * US), *stretched(semwire(0, 9), 4, 30 * US)[2:]],  # no start-up
        [*stretched(semwire(0, 9), 4, 20 * US), *stretched(semwire(0, 9), 4, 20 * US)[2:] * 2],
    ],
)
def test_frames_that_are_spoilt_from_the_start_or_all_alike_are_no_interrupt(cli, steps):
    save_wire(edges_of(steps))
    result = cli("decode sc624 c.vcd --json")
    assert result.status == 1 and not any("interrupt" in hint for hint in hints(result))


@pytest.mark.parametrize(
    ("declared", "bit", "option"),
    [("PORTB", 5, "5"), ("port [15:8]", 2, "port[10]"), ("port[0:7]", 6, "1"), ("PORTB", 3, "")],
)
def test_a_vectors_bits_are_channels(cli, declared, bit, option):
    """A simulator leaves out the zeros at the left."""
    rows = "".join(f"#{ns}\nb{level << bit | 1:b} !\n" for ns, level in at_rest(sempulse(LIGHT)))
    head = f"$timescale 1ns $end\n$var wire 8 ! {declared} $end\n$enddefinitions $end\n"
    write_file("c.vcd", f"{head}bxxxxxxxx !\n{rows}")
    assert (
        cli("decode sc644 c.vcd --json", *(["--channel", option] if option else [])).writes == LIGHT
    )


def test_a_counter_beside_a_wire_is_not_taken_for_the_bus(cli):
    edges = enumerate(at_rest(sempulse(LIGHT)))
    rows = "".join(f'#{ns}\n{level}!\nb{n % 256:b} "\n' for n, (ns, level) in edges)
    wires = '$var wire 1 ! out $end\n$var reg 8 " spif_count [7:0] $end'
    write_file("c.vcd", f"$timescale 1ns $end\n{wires}\n$enddefinitions $end\n{rows}")
    assert cli("decode sc644 c.vcd --json").writes == LIGHT


@pytest.mark.parametrize(("shift", "others", "lead"), [(0, 0, []), (4, 129, []), (0, 0, [0] * 400)])
def test_a_column_of_whole_numbers_may_be_a_port(cli, shift, others, lead):
    numbers = [*lead, *(levels << shift | others for _, levels in sampled(WRITE, 500))]
    rows = "".join(f"{place * 5e-7:.7f},{number}\n" for place, number in enumerate(numbers))
    write_file("c.csv", f"Time (s),Data\n{rows}")
    result = cli(f"decode sc620 c.csv --scl {shift} --sda {shift + 1} --json")
    assert result.writes == [(0x01, 0x12)]
    assert "--scl 0 --sda 1" in cli("decode sc620 c.csv").err


@pytest.mark.parametrize(
    ("order", "second_ns", "period_ns"),
    [(1, 0, 4 * US), (-1, 0, 4 * US), (1, 2 * US, 4 * US), (1, 0, 9 * US)],
)
def test_a_scopes_peak_detection_gives_two_rows_a_sample(cli, order, second_ns, period_ns):
    edges = at_rest(sempulse(LIGHT, pulse_ns=21 * US))
    fine = sampled(edges, US)
    noise = random.Random(1)
    rows = ["in s,C1 in V"]
    for start in range(0, len(fine), period_ns // US):
        within = fine[start : start + period_ns // US]
        volts = [3.3 * level + noise.uniform(-0.05, 0.05) for _, level in within]
        first, second = [min(volts), max(volts)][::order]
        time_ns = within[0][0]
        rows += [
            f"{time_ns / 1e9:.5E},{first:.2f}",
            f"{(time_ns + second_ns) / 1e9:.5E},{second:.2f}",
        ]
    write_file("c.csv", "\n".join([*rows, ""]))
    result = cli("decode sc644 c.csv --json")
    assert (result.status, result.writes) == (0, LIGHT)


@pytest.mark.parametrize(
    "head",
    [
        'Channel Data,"CH 1","CH 2"\n"Attenuation = ",10,10\nTime (s),Voltage (V),Voltage (V)',
        ",CH 1,CH 2\nProbe,10X,10X\nCoupling,DC,AC\ns,V,V",
    ],
)
@pytest.mark.parametrize(("scl", "sda"), [("CH 1", "CH 2"), ("1", "2")])
def test_names_may_stand_some_rows_above_the_units(cli, head, scl, sda):
    samples = sampled(WRITE, 500)
    rows = "".join(f"{ns / 1e9},{3.3 * (v & 1)},{3.3 * (v >> 1)}\n" for ns, v in samples)
    write_file("c.csv", f"{head}\n{rows}")
    assert cli("decode sc620 c.csv --json --scl", scl, "--sda", sda).writes == [(0x01, 0x12)]


@pytest.mark.parametrize("interrupt_us", [300, 520, 640, 700, 1500])
@pytest.mark.parametrize("index", [7, 8, 21, 39])  # all but 8 are highs
def test_an_interrupt_in_a_train_is_named_with_its_place(cli, interrupt_us, index):
    steps = sempulse([(5, 6), *LIGHT])
    save_wire(at_rest(stretched(steps, index, interrupt_us * US)))
    result = cli("decode sc644 c.vcd --json")
    [hint] = hints(result)
    fell_s = (20 * MS + sum(duration_ns for _, duration_ns in steps[:index])) / 1e9
    assert result.status == 1 and "interrupt" in hint and "Mask" in hint
    assert f"{fell_s:.6f} s" in hint or interrupt_us == 640  # which is just as long as a hold


def test_pulses_that_are_all_too_long_are_no_interrupt(cli):
    save_wire(at_rest(sempulse(LIGHT, pulse_ns=300 * US)))
    result = cli("decode sc644 c.vcd --json")
    assert result.status == 1 and hints(result) == []


@pytest.mark.parametrize("stray", [[(3, 1)], [(3, 1), (4, 2)], [(12, 5), (3, 3)]])
def test_a_write_to_no_register_is_no_interrupt(cli, stray):
    steps = sempulse([LIGHT[0], *stray, LIGHT[1]])
    pauses = random.Random(2)
    data_holds = [n for n, step in enumerate(steps) if step == (1, 660 * US)][1::2]
    for index in data_holds:
        steps = stretched(steps, index, pauses.randrange(2 * MS))
    save_wire(at_rest(steps))
    assert not any("interrupt" in hint for hint in hints(cli("decode sc644 c.vcd --json")))


@pytest.mark.parametrize("index", [4, 5])
def test_a_stretched_sample_pair_gives_both_readings(cli, index):
    save_wire(edges_of(stretched(semwire(0, 0x09), index, 6 * US)))
    result = cli("decode sc624 c.vcd --json")
    [warning] = result.of("warning")
    assert (result.status, result.writes) == (1, [(0x00, 0x13)])
    assert "00h <- 13h" in warning["message"] and "00h <- 09h" in warning["message"]
    assert ["interrupt" in hint for hint in hints(result)] == [True]


def test_the_pair_that_starts_the_oscillator_sets_no_rate(cli):
    save_wire(edges_of(stretched(semwire(0, 0x09), 2, 6 * US)))
    result = cli("decode sc624 c.vcd --json")
    assert (result.status, result.writes) == (0, [(0x00, 0x09)])


def test_after_a_violation_what_would_light_is_not_sure_until_a_reset(cli):
    faulty = sempulse([(3, 1), *LIGHT])
    save_wire(at_rest(faulty))
    assert "the outputs are not known" in words(cli("decode sc644 c.vcd"))
    save_wire(at_rest(faulty + sempulse(LIGHT)))
    assert "violation. It would light" in words(cli("decode sc644 c.vcd"))


def test_level_63_on_an_sc620_is_the_maximum_and_no_violation(cli):
    write_file("c.vcd", vcd(i2c("S E0 01 3F P S E0 00 01 P")))
    result = cli("decode sc620 c.vcd --json")
    assert result.status == 0 and [each["violation"] for each in result.of("warning")] == [False]


@pytest.mark.skipif(not CASES.is_dir(), reason="no folder of cases")
@pytest.mark.parametrize(
    ("name", "options", "last", "hinted"),
    [
        ("ends_at_last_edge.vcd", ["sc662"], (0x00, 0x3F), False),
        ("whole_port.vcd", ["sc644", "--channel", "0"], (0x00, 0x3F), False),
        ("packed_decimal_i2c.csv", ["sc620", "--scl", "0", "--sda", "1"], (0x00, 0x0F), False),
        ("peak_detect_sempulse.csv", ["sc644"], (0x00, 0x0F), False),
        ("names_above_units.csv", ["sc620", "--scl", "CH 1", "--sda", "CH 2"], (0x00, 0x0F), False),
        ("interrupt_in_train.vcd", ["sc644", "--channel", "PB0"], (0x0F, 0x01), True),
        ("semwire_stretched_sample.vcd", ["sc624"], (0x00, 0x13), True),
    ],
)
def test_each_known_case(cli, name, options, last, hinted):
    result = cli("decode --json", options[0], CASES / name, *options[1:])
    assert (result.status, result.writes[-1]) == (hinted, last)
    assert ["interrupt" in hint for hint in hints(result)] == [True] * hinted
