import re

import pytest

from benchctl.base.yamltext import document_text, entry, updated, with_comments_of
from benchctl.base.yamltree import parse_tree
from tests.helpers import ROOT

OLD = """\
# Rev C, from the blue tray
chip: sc644  # not the SC653
board:
  # R7 is only rated for this
  max_current: 20 mA
  serial: "#7"  # on the label
  vin: 3.6 V  # a cell
# the end
"""


def test_a_comment_stays_with_its_key_or_else_with_the_nearest_that_is_left():
    root = parse_tree(OLD, "")
    board = updated(entry(root, "board"), {"max_current": "15 mA", "vin": None, "leds": "1-4"})
    assert with_comments_of(OLD, document_text(updated(root, {"board": board}))).split("\n") == [
        "# Rev C, from the blue tray",
        "chip: sc644  # not the SC653",
        "# a cell",
        "board:",
        "  # R7 is only rated for this",
        "  max_current: 15 mA",
        '  serial: "#7"  # on the label',
        "  leds: 1-4",
        "# the end",
        "",
    ]


@pytest.mark.parametrize("path", sorted(ROOT.glob("profiles/*.yaml")), ids=lambda path: path.stem)
def test_every_example_keeps_its_values_and_all_its_comments(path):
    old = path.read_text("utf-8")
    bare = document_text(parse_tree(old, ""))
    new = with_comments_of(old, bare)
    assert document_text(parse_tree(new, "")) == bare
    assert sorted(re.findall("# .*", new)) == sorted(re.findall("# .*", old))
