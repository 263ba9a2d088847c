"""Makes report.png and lot.png from simulated runs, with Chromium: python -m screenshots.report"""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from itertools import product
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


def save(browser, path, heading, name):
    """The top of a page, and beside it the page from that heading on."""
    page = Path(path).read_text("utf-8")
    curves = page[: page.index("<header>")] + page[page.index(f"<h2>{heading}") :]
    both = Image.new("RGB", (2 * WIDTH + GAP, HEIGHT), "#d5dce5")
    both.paste(picture(browser, page), (0, 0))
    both.paste(picture(browser, curves), (WIDTH + GAP, 0))
    both.quantize(256).save(HERE / name, optimize=True)


def make(browser):
    assert main(["characterise", "sc644", "--bench", "sim", "--serial", "B7", "--out", "b7"]) == 0
    save(browser, "b7/report.html", "SC644 curves", "report.png")
    folders = []
    for seed, temperature in product((7, 8, 9), ("25C", "85C")):
        Path("part.yaml").write_text(f"simulate: {{seed: {seed}}}")
        folders.append(f"b{seed}-{temperature}")
        line = f"characterise sc662 --bench part.yaml --serial B{seed} --temperature {temperature}"
        assert main([*line.split(), "--out", folders[-1]]) == 0
    assert main(["report", *folders, "--title", "Lot 4", "--out", "lot4.html"]) == 0
    save(browser, "lot4.html", "SC662 curves", "lot.png")


if __name__ == "__main__":
    found = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ.update(XDG_STATE_HOME=folder, XDG_CONFIG_HOME=folder, BENCHCTL_DEVICE="sim")
        make(found or sys.exit("Chromium is not on the PATH."))
