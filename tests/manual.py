"""The manual's tables that are made from the code. `python -m tests.manual` writes them in."""

import re

from benchctl.base.grouping import grouped
from benchctl.base.quantities import about
from benchctl.chips.catalog import load_chip, shipped_names
from benchctl.chips.reference import control_rows
from benchctl.cli.main import COMMANDS, command_module
from benchctl.cli.options import Parser
from benchctl.instruments.catalog import load_dialects
from benchctl.instruments.dialect import MeterDialect, SupplyDialect
from benchctl.tui.keys.commands import BY_KEY
from tests.helpers import ROOT

PAGES = (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
PLACE = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.S)


def table(heads, rows):
    lines = [" | ".join(cell.replace("|", "\\|") for cell in row) for row in (heads, *rows)]
    head, *body = (f"| {line} |\n" for line in lines)
    return "".join([head, "|---" * len(heads) + "|\n", *body])


def quoted(names):
    return " ".join(f"`{name}`" for name in names)


def commands():
    def row(name):
        parser = Parser(prog="benchctl")
        command_module(name).add_arguments(parser)
        usage = " ".join(parser.format_usage().split()).removeprefix("usage: benchctl")
        options = dict.fromkeys(re.findall(r"--[a-z-]+", usage))
        rest = re.sub(r"\[-[^]]*\]|--[a-z-]+ [A-Z]+", "", usage).replace(" ...", "...").split()
        call = " ".join(filter(None, ("benchctl", name, *rest)))
        return f"`{call}`", COMMANDS.get(name, "the app"), quoted(options)

    return table(("Command", "Does", "Options"), map(row, (None, *COMMANDS)))


def keys():
    return table(("Key", "Does"), ((f"`{key}`", each.help) for key, each in BY_KEY.items()))


def chips():
    def rows(chip):
        label = f"{chip.label}, {chip.bus.name}"
        for values, alike in grouped(control_rows(chip), lambda row: row[2]).items():
            yield label, quoted(name for name, _, _ in alike), values.replace(" V,", ",")
            label = ""

    each = (row for name in shipped_names() for row in rows(load_chip(name)))
    return table(("Chip", "Control", "Values"), each)


def speeds():
    buses = {chip.bus.name: chip.bus for chip in map(load_chip, shipped_names())}
    rows = ((b.name, b.speed_name, str(b.speed), str(b.speed_range)) for b in buses.values())
    return table(("Bus", "Setting", "Default", "Range"), rows)


def _models(dialect):
    if not dialect.makers:
        return "any other" if dialect.name == "scpi-meter" else "only as `model`"
    models = ", ".join(dialect.models).replace("*", "…").replace("MODEL ", "")
    return models or "that maker's others"


def supplies():
    rows = [
        (f"`{name}`", _models(each), "yes" if each.over_voltage else "no")
        for name, each in load_dialects().items()
        if isinstance(each, SupplyDialect)
    ]
    return table(("File", "Models", "Over-voltage protection"), rows)


def meters():
    def ranges(dialect):
        if dialect.refused or not dialect.amps:
            return "refused"
        usable = (dialect.amps.jack and dialect.amps.jack.ranges) or dialect.amps.ranges
        ends = dict.fromkeys(about(na, "A") for na in (min(usable), max(usable)))
        return " to ".join(ends)

    rows = [
        (f"`{name}`", _models(each), ranges(each))
        for name, each in load_dialects().items()
        if isinstance(each, MeterDialect)
    ]
    return table(("File", "Models", "Current ranges"), rows)


TABLES = {each.__name__: each for each in (commands, keys, chips, speeds, supplies, meters)}


def with_tables(text):
    return PLACE.sub(lambda place: f"{place[1]}{TABLES[place[2]]()}{place[3]}", text)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(with_tables(page.read_text("utf-8")), "utf-8")
