"""The real app, whose first write is logged again N times: python flooded.py N [arguments]."""

import sys
from dataclasses import replace
from pathlib import Path

from benchctl.cli.main import run
from benchctl.tui.app import BenchApp

COUNT = int(sys.argv.pop(1))
USUAL_ON_READY = BenchApp.on_ready


def flood(session):
    session.board.set(main="10 mA", leds="all")
    write = session.history[-1]
    for _ in range(COUNT):
        event = replace(write, fields=dict(write.fields))
        session.record(event)
        if session._log:  # it listens to the board, which these events never pass through
            session._log(event)
    Path("flooded").touch()


def on_ready(app):
    USUAL_ON_READY(app)
    app.tab.session.worker.submit(lambda _: flood(app.tab.session))


BenchApp.on_ready = on_ready
run()
