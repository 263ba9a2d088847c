from dataclasses import replace

from benchctl.measure.notebook.comparison import Comparison
from benchctl.measure.notebook.note import Note


def note(settings, value_ma, **more):
    return Note(chip="sc662", settings=settings, value=round(value_ma * 1e6), unit="mA", **more)


def test_each_setting_that_was_varied_has_a_graph_of_its_own():
    notes = [note(f"leds=1; main={ma} mA; sub=1 mA", ma + 0.5) for ma in (1, 2, 3)]
    notes += [note(f"leds=1; main=3 mA; sub={ma} mA", 9) for ma in (5,)]
    notes += [replace(notes[0], value=99, struck=True), Note(chip="", remark="lunch")]
    comparison = Comparison(notes)
    assert (comparison.names, comparison.common["leds"]) == (["main", "sub"], "1")
    assert [(graph.title, graph.lines) for graph in comparison.graphs()] == [
        ("Readings in mA, against main", {"": [(1, 1.5), (2, 2.5), (3, 3.5)]}),
        ("Readings in mA, against sub", {"": [(1, 3.5), (5, 9)]}),
    ]


def test_a_grid_is_drawn_as_its_few_long_lines():
    notes = [
        note(f"main={ma} mA", ma, supply_nv=mv * 10**6) for mv in (3000, 4200) for ma in (1, 2, 3)
    ]
    [graph] = Comparison(notes).graphs()
    assert (graph.x_name, list(graph.lines)) == ("main", ["VIN=3 V", "VIN=4.2 V"])


def test_sliders_that_moved_together_are_one_column():
    notes = [note("; ".join(f"led{n}={ma} mA" for n in (1, 2, 3)), 3 * ma) for ma in (1, 2)]
    assert [graph.x_name for graph in Comparison(notes).graphs()] == ["led1-3"]


def test_readings_with_no_quantity_varied_are_drawn_in_order():
    [graph] = Comparison([note(f"leds={led}", 12 + led) for led in (1, 2)]).graphs()
    assert (graph.title, graph.lines) == ("Readings in mA, in order", {"": [(1, 13), (2, 14)]})
