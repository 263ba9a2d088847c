"""An upgrade of Textual can break only `internals.py` and `lean_imports.py` unannounced."""

import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest
from textual.app import App
from textual.screen import Screen

import benchctl.tui
from benchctl.tui.terminal.internals import FirstScreen


def test_only_two_modules_import_or_read_a_private_part_of_textual():
    private = re.compile(r"textual\.drivers|textual[\w.]*(\.| import )_|\b(app|screen)\._[a-z]")
    sources = Path(benchctl.__file__).parent.rglob("*.py")
    users = [path.name for path in sources if private.search(path.read_text(encoding="utf-8"))]
    assert sorted(users) == ["internals.py", "lean_imports.py"]


def our_classes():
    for found in pkgutil.walk_packages(benchctl.tui.__path__, "benchctl.tui."):
        members = inspect.getmembers(importlib.import_module(found.name), inspect.isclass)
        yield from (cls for _, cls in members if cls.__module__ == found.name)


def test_only_one_module_shares_a_private_name_with_a_base_class_of_textuals():
    """On purpose or by chance, as when an upgrade takes a name that a widget of ours has."""

    def private_names(cls):
        return set(re.findall(r"(?:self\.|super\(\)\.|def )(_[a-z]\w*)", inspect.getsource(cls)))

    ours = list(our_classes())
    bases = {base for cls in ours for base in cls.__mro__ if base.__module__.startswith("textual")}
    theirs = {base: private_names(base) for base in bases}
    shared = {
        f"{cls.__module__}.{cls.__name__}.{name}"
        for cls in ours
        if bases & set(cls.__mro__)
        for name in private_names(cls)
        if any(name in theirs.get(base, ()) for base in cls.__mro__)
    }
    assert shared == {
        "benchctl.tui.terminal.internals.FirstScreen._extend_compose",
        "benchctl.tui.terminal.internals.StallProofApp._disable_notifications",
        "benchctl.tui.terminal.internals.StallProofApp._display",
        "benchctl.tui.terminal.internals.StallProofApp._driver",
    }


@pytest.mark.parametrize(("screen", "extras"), [(Screen, 2), (FirstScreen, 0)])
async def test_the_first_screen_mounts_no_tooltip_and_no_rack_for_toasts(screen, extras):
    class Bare(App):
        def get_default_screen(self):
            return screen()

    async with Bare().run_test(tooltips=True, notifications=True) as pilot:
        assert len(pilot.app.screen.query("Tooltip, ToastRack")) == extras


def test_pyyaml_loaded_leanly_still_works_where_it_has_no_libyaml():
    program = """
import re
from benchctl.tui.terminal.lean_imports import load_yaml
load_yaml()
import yaml
print(type(re.compile("a")).__name__, yaml.load("a: 1", yaml.SafeLoader))
yaml.load("a: \\a", yaml.SafeLoader)
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ran.stdout == "Pattern {'a': 1}\n"
    assert "special characters are not allowed" in ran.stderr
