"""Each panel and mode, as text with the colours of its first lines. UPDATE_SNAPSHOTS=1 rewrites."""

import os
import re
from pathlib import Path

import pytest
from rich.color import ColorSystem

from tests.tui.driving import running

SCENES = {
    "sc620": {"profile": "sc620-panel"},
    "sc624": {"profile": "sc624-camera"},
    "sc644": {"profile": "sc644-phone"},
    "sc653": {"profile": "sc653-rails"},
    "sc662": {"profile": "sc662-rgb"},
    "large": {"profile": "sc620-panel", "size": (120, 40)},
    "small": {"profile": "sc644-phone", "size": (60, 15)},
    "ascii": {"profile": "sc644-phone", "ascii_only": True},
    "light": {"profile": "sc644-phone", "light": True},
    "no-colour": {"profile": "sc644-phone"},
    "16-colours": {"profile": "sc644-phone"},
}


def colours(app, system):
    for strip in app.screen._compositor.render_strips()[:4]:
        for text, style, _ in strip:
            if text.strip():
                pair = (
                    c.downgrade(system).name if c else "none" for c in (style.color, style.bgcolor)
                )
                yield f"{' on '.join(pair)}{' reversed' * bool(style.reverse)}: {text.strip()}"


@pytest.mark.parametrize("name", SCENES)
async def test_the_screen_is_as_it_was(name, monkeypatch):
    if name == "no-colour":
        monkeypatch.setenv("NO_COLOR", "1")
    async with running(**SCENES[name]) as user:
        await user.drawn()
        lines = re.sub(r"\d\d:\d\d:\d\d\.\d{3}", "00:00:00.000", user.text).split("\n")
        if not name.startswith("sc"):
            lines += colours(
                user.app, ColorSystem.STANDARD if "16" in name else ColorSystem.TRUECOLOR
            )
    text = "".join(f"{line.rstrip()}\n" for line in lines)
    path = Path(__file__).with_name("snapshots") / f"{name}.txt"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.write_text(text, "utf-8")
    assert text == path.read_text("utf-8")


async def test_a_large_terminal_plots_a_fade_as_modelled():
    async with running("sc644", size=(120, 40)) as user:
        user.app.tab.request({"leds": 1, "fade": 1, "main": 31})
        await user.drawn()
        await user.until(lambda: "─ main" in user.text and not user.app.tab.fade_plot.is_moving)
        rising = [line for line in user.text.split("\n") if re.search("╭─*╯", line[60:])]
        assert "LED current in mA, modelled" in user.text and len(rising) >= 4
