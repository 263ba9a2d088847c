"""Makes report.png from a simulated run, with Chromium: python -m screenshots.report"""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image  # matplotlib brings it

from benchctl.cli.main import main

HERE = Path(__file__).parent.resolve()
WIDTH, HEIGHT, GAP = 760, 860, 12
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --hide-scrollbars --user-data-dir=browser"
)


def picture(browser, page):
    Path("shown.html").write_text(page, "utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    size, shown = f"--window-size={WIDTH},{HEIGHT + 200}", Path("shown.html").resolve().as_uri()
    command = [browser, *FLAGS.split(), *as_root, size, "--screenshot=shown.png", shown]
    subprocess.run(command, check=True, capture_output=True)
    with Image.open("shown.png") as image:
        return image.crop((0, 0, WIDTH, HEIGHT))


def make(browser):
    """The top of the page, and beside it the page from its curves on."""
    assert main(["characterise", "sc644", "--bench", "sim", "--serial", "B7", "--out", "b7"]) == 0
    page = Path("b7/report.html").read_text("utf-8")
    curves = page[: page.index("<header>")] + page[page.index("<h2>SC644 curves") :]
    both = Image.new("RGB", (2 * WIDTH + GAP, HEIGHT), "#d5dce5")
    both.paste(picture(browser, page), (0, 0))
    both.paste(picture(browser, curves), (WIDTH + GAP, 0))
    both.quantize(256).save(HERE / "report.png", optimize=True)


if __name__ == "__main__":
    found = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ.update(XDG_STATE_HOME=folder, XDG_CONFIG_HOME=folder, BENCHCTL_DEVICE="sim")
        make(found or sys.exit("Chromium is not on the PATH."))
