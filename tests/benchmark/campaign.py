"""Good and faulty virtual boards, on benches drawn at random: does each get the right verdict?"""

import contextlib
import os
import re
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchctl.base import lock
from tests.virtual import usb
from tests.virtual.faults import with_a_fault
from tests.virtual.trial import Trial

BOARDS, QUICK_BOARDS = int(os.environ.get("CAMPAIGN_BOARDS", 500)), 2
FIRST_SEED = int(os.environ.get("CAMPAIGN_SEED", 0))


def good_board(seed, through_visa=False):
    """Its verdict, what was blamed, and for each figure whether its uncertainty holds the truth."""
    trial = Trial(seed)
    outcome = trial.run(through_visa)
    read = (row for row in outcome.rows if row["measured"] is not None)
    covered = [
        (row["measurement"], abs(row["measured"] - true) <= row["uncertainty"])
        for row in read
        if (true := trial.true_figure(row)) is not None
    ]
    return outcome.verdict, outcome.blamed or outcome.said[-200:], covered


def bad_board(seed, through_visa=False):
    """Its fault, its verdict, and whether the right output was named."""
    trial, fault, expected = with_a_fault(seed)
    outcome = trial.run(through_visa)
    return fault, outcome.verdict, any(re.search(expected, name) for name in outcome.blamed)


def _apart(job, seed):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ.update(XDG_STATE_HOME=folder)
        usb.install()
        usb.ADAPTERS.clear()
        lock.FOLDER = Path(folder)  # each process has an adapter of the same name
        return job(seed)


def verdicts(quick):
    count = QUICK_BOARDS if quick else BOARDS
    seeds = range(FIRST_SEED, FIRST_SEED + count)
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        good = list(pool.map(_apart, [good_board] * count, seeds))
        bad = list(pool.map(_apart, [bad_board] * count, [seed + 10**6 for seed in seeds]))
    figures = [figure for _, _, covered in good for figure in covered]
    _list_exceptions(zip(seeds, good, bad, strict=True), figures)
    yield f"{count} good boards", _tally(verdict for verdict, _, _ in good)
    named = sum(named for _, _, named in bad)
    yield f"{count} faulty boards", f"{_tally(v for _, v, _ in bad)}; the right output in {named}"
    held = sum(held for _, held in figures)
    yield "true figures", f"{held:,} of {len(figures):,} within the stated uncertainty"


def _tally(verdicts):
    counts = Counter(verdicts)
    return ", ".join(f"{counts[word]} {word}" for word in dict.fromkeys(("PASS", "FAIL", *counts)))


def _list_exceptions(boards, figures):
    for seed, (verdict, blamed, _), (fault, fault_verdict, named) in boards:
        if verdict != "PASS":
            print(f"  good board {seed}: {verdict}, {blamed!r}", file=sys.stderr)
        if fault_verdict == "PASS" or not named:
            print(f"  faulty board {seed}: {fault} gave {fault_verdict}", file=sys.stderr)
    if missed := Counter(kind for kind, held in figures if not held):
        print(f"  figures outside their uncertainty: {dict(missed)}", file=sys.stderr)
