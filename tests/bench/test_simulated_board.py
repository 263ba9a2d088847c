import pytest

from benchctl import DeviceError, InputError, LimitError
from benchctl.bench.faults import OverCurrentError
from benchctl.instruments.instrument import Move
from tests.helpers import CHIPS, MS, Answers, read, write_file

MA, MV = 10**6, 10**6


def ratio(bench):
    return round(2 * read(bench, "input").value / read(bench, "leds").value - 0.2) / 2


@pytest.mark.parametrize(
    ("name", "leds", "main", "falling_mv"),
    [
        ("sc624", "1-4", "10mA", 3270),
        ("sc644", "1-5", "10mA", 3220),
        ("sc653", "1-4", "10mA", 3270),
        ("sc662", "1-6", "12mA", 3260),  # 3.28 V with 3.22 V on its LEDs
    ],
)
def test_the_pump_comes_back_250_mv_above_where_it_left(powered, name, leds, main, falling_mv):
    board, bench = powered(name)
    board.set(main=main, leds=leds)
    ratios = []
    for offset_mv in (30, -30, 220, 280, 30):
        bench.set_vin((falling_mv + offset_mv) * MV)
        ratios.append(ratio(bench))
    assert ratios == [1, 1.5, 1.5, 1, 1]


def test_the_pump_forgets_its_mode_when_the_leds_go_off(powered):
    board, bench = powered("sc644")
    board.set(main="10mA", leds="1-5")
    bench.set_vin(3100 * MV)
    bench.set_vin(3350 * MV)
    board.set(leds="none")
    board.set(leds="1-5")
    assert ratio(bench) == 1


def test_an_ldo_cannot_rise_above_vin_and_drops_further_under_load(powered):
    board, bench = powered("sc644", vin_nv=3000 * MV)
    board.set(ldo1="3.3V")
    assert read(bench, "ldo1").value == pytest.approx(3000 * MV, abs=MV)
    bench.simulated_board.set_load("ldo1", 19)  # 150 mA, where the dropout is 150 mV
    assert read(bench, "ldo1").value == pytest.approx(2850 * MV, abs=MV)
    assert read(bench, "input").value == pytest.approx(150 * MA, abs=MA)


@pytest.mark.parametrize(("dip_mv", "lit"), [(2000, True), (1800, False)])
def test_below_its_lockout_the_chip_resets_and_the_gate_cannot_tell(powered, dip_mv, lit):
    board, bench = powered("sc644")
    board.set(main="10mA", leds="1")
    bench.simulated_board.set_vin(dip_mv * MV)
    bench.set_vin(3700 * MV)
    assert (read(bench, "leds").value > 9 * MA, board.state.settings["leds"]) == (lit, "1")


@pytest.mark.parametrize("name", CHIPS)
def test_a_chip_that_is_shut_down_draws_a_tenth_of_a_microamp(powered, name):
    board, bench = powered(name)
    bench.prepare("input", 2000)
    board.shut_down("to be measured.")
    assert read(bench, "input").value == 100


def test_parts_differ_by_their_seed_and_stay_inside_the_datasheet(powered):
    readings_ma = []
    for seed in range(30):
        board, bench = powered("sc644", f"simulate: {{seed: {seed}}}")
        board.set(main="12mA", leds="1")
        readings_ma.append(read(bench, "leds").value / MA)
    assert len(set(readings_ma)) > 25 and min(readings_ma) > 11.04 and max(readings_ma) < 12.96


@pytest.mark.parametrize(
    ("fault", "leds_ma", "ldo_v"),
    [
        ("open_leds: 3", 20, 2.8),
        ("open_leds: [1, 3], dead_ldos: LDO1", 10, 0),
        ("dead_bus: yes", 0, 0),
        ("power_cycle_after: 1 s", 0, 0),
        ("power_cycle_after: 1 min", 30, 2.8),
    ],
)
def test_faults_on_request(powered, clock, fault, leds_ma, ldo_v):
    board, bench = powered("sc644", f"simulate: {{{fault}}}")
    board.set(main="10mA", leds="1-3", ldo1="2.8V")
    clock.time_ns += 2000 * MS
    assert read(bench, "leds").value / MA == pytest.approx(leds_ma, rel=0.04)
    assert read(bench, "ldo1").value / 1e9 == pytest.approx(ldo_v, rel=0.02)


def test_a_short_trips_the_supply_at_power_up(powered):
    with pytest.raises(OverCurrentError, match="LIMIT OF 400 mA.*pins are low.*supply is off"):
        powered("sc644", "simulate: {short: yes}")


def test_after_an_over_current_nothing_is_sent_until_it_is_powered_again(powered):
    board, bench = powered("sc644", "supply: {resource: sim, current_limit: 100 mA}")
    board.set(main="25mA", leds="all")
    with pytest.raises(OverCurrentError):
        read(bench, "input")
    with pytest.raises(DeviceError, match="whole limit of 100 mA"):
        board.resend()
    assert not bench.supply.is_on()
    bench.power_up(board)
    board.resend()
    assert read(bench, "input").value < 5 * MA


@pytest.mark.parametrize(
    ("text", "vin_mv", "words"),
    [
        ("supply: sim", 4201, "max_voltage of 4.2 V"),
        ("supply: sim", 2999, "level shifter"),
        ("{supply: sim, level_shifter: yes}", 2899, "range. Use 2.9 V to 5.5 V"),
        ("supply: {resource: sim, max_voltage: 12 V}", 5501, "range. Use 2.9 V to 5.5 V"),
    ],
)
def test_vin_passes_no_limit(powered, text, vin_mv, words):
    _, bench = powered("sc644", text)
    with pytest.raises(LimitError, match=words):
        bench.set_vin(vin_mv * MV)
    assert bench.supply.volts().value == 3700 * MV
    with pytest.raises(LimitError, match=words):
        powered("sc644", text, vin_nv=vin_mv * MV)


def test_closing_leaves_the_supply_on_at_its_usual_vin_and_says_so(powered):
    _, bench = powered("sc644", vin_nv=3600 * MV)
    bench.set_vin(3100 * MV)
    assert "left on at 3.6 V" in bench.close() and bench.supply.volts().value == 3600 * MV
    with pytest.raises(DeviceError, match="closed"):
        bench.set_vin(4000 * MV)


def test_a_fault_that_the_chip_cannot_have_is_refused(powered):
    with pytest.raises(InputError, match="LED 5, but the SC624 has 4"):
        powered("sc624", "simulate: {open_leds: 5}")


def test_a_knob_and_a_handheld_meter_are_a_bench(powered):
    person = Answers("", "", "n", "", "twelve", "12,05", "950 uA", "ol")
    _, bench = powered("sc644", "{supply: manual, meters: {leds: manual}}", person)
    assert bench.set_vin(3304 * MV) is None
    readings = [read(bench, "leds") for _ in range(3)]
    assert readings == [(12_050_000, 5000, 60_250), (950_000, 500, 4750), Move.OVERLOAD]  # 0.5%
    assert [question.split(",")[0] for question in person.asked[:2] + person.asked[3:4]] == [
        "Set the supply to 3.7 V with a limit of 400 mA",
        "Switch the supply on",
        "Set the supply to 3.3 V",
    ]
    assert bench.close().startswith("Set the supply back to 3.7 V")


def test_a_rail_that_is_bridged_to_vin_shows_the_watch_at_work(cli):
    write_file("b.yaml", "simulate: {bridged_ldos: ldo2}")
    result = cli("check sc644 --bench b.yaml")
    assert result.status == 1 and "LDO2 reads 3.7 V" in result.out + result.err
