import pytest

import benchctl
from tests.helpers import write_file


def test_a_program_sets_vin_and_measures(capsys):
    with benchctl.connect("sc644", bench="sim") as board:
        bench = board.bench
        board.set(main="10 mA", leds="1-5", ldo1="2.8 V")
        assert bench.measure("leds") == pytest.approx(50, rel=0.03)
        assert bench.measure("ldo1") == pytest.approx(2.8, rel=0.03)
        bench.set_vin("3.1 V")
        assert bench.measure("input") == pytest.approx(1.5 * 50 + 4, rel=0.04)
        assert bench.simulated and "simulated" in bench.instruments["supply"]
        with pytest.raises(benchctl.LimitError, match="max_voltage"):
            bench.set_vin("5 V")
        with pytest.raises(benchctl.InputError, match="no ldo9 meter"):
            bench.measure("ldo9")
    board.close()
    assert capsys.readouterr().err.count("left on at 3.7 V") == 1
    shown = {name for name in dir(bench) if not name.startswith("_")}
    assert shown == {"set_vin", "measure", "instruments", "simulated"}


def test_a_program_gets_no_bench_that_it_did_not_ask_for(monkeypatch):
    monkeypatch.setenv("BENCHCTL_BENCH", "sim")
    with benchctl.connect("sc644") as board, pytest.raises(benchctl.InputError, match="no bench"):
        board.bench.measure("input")


def test_doctor_names_instruments_that_need_no_cable_and_asks_nothing(cli):
    write_file("b.yaml", "{supply: manual, meters: {leds: manual}}")
    result = cli("doctor --bench b.yaml --json")
    assert [(e["name"], e["result"]) for e in result.events] == [
        ("supply", "note"),
        ("leds", "note"),
    ]
    assert (result.status, result.err) == (0, "")
