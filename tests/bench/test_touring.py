import pytest

from benchctl.bench.benchfile import find_bench
from benchctl.bench.connection import open_bench
from benchctl.bench.tour_supply import tour_supply
from benchctl.chips.catalog import load_chip
from benchctl.instruments.console import ConsolePerson
from benchctl.profiles.model import BoardSection
from tests.helpers import write_file


@pytest.mark.parametrize(
    ("text", "movable"),
    [
        ("supply: sim", True),
        ("supply: manual", False),
        ("{supply: manual, meters: {input: sim}}", False),
        ("meters: {input: sim}", False),
    ],
)
def test_a_tour_is_given_only_a_simulated_supply(text, movable):
    file = find_bench(write_file("b.yaml", text))
    bench = open_bench(file, load_chip("sc644"), BoardSection(), True, ConsolePerson())
    assert (tour_supply(bench) is not None) == movable
    bench.close()
