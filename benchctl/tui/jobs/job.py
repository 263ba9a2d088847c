"""What the run screen needs of a measuring job: its form, its procedure and its views."""

import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import ClassVar, Generic, TypeVar

from textual.widget import Widget

from benchctl.base.errors import InputError
from benchctl.bench.benchfile import BenchFile
from benchctl.chips.leds import numbers
from benchctl.measure.conditions import Conditions
from benchctl.measure.procedure import Procedure
from benchctl.measure.request import Request
from benchctl.tui.forms.form import FILE, SUGGESTED, Field, Form, quantity_text
from benchctl.tui.session.session import Session
from benchctl.tui.widgets.lines import Group
from benchctl.tui.widgets.listing import Listing
from benchctl.tui.widgets.plot import PlotBox

P = TypeVar("P", bound=Procedure)

SERIAL = Field("Serial", "The board's serial. It goes into the file's name too.", "text", "none")
TEMPERATURE = Field(
    "Temperature", "Such as 85 C. Some limits hold only at 25 C.", "text", "not stated"
)


class Job(Form, Generic[P]):
    """A measuring job's form and views. Its fields are named as the command's options are."""

    KEY: ClassVar[str]  # what an unfinished run is remembered by
    TITLE: ClassVar[str]
    PURPOSE: ClassVar[str]  # one line, for the menu
    table: Listing
    plots: Sequence[PlotBox] = ()

    def __init__(
        self, session: Session, boxes: Mapping[str, Mapping[str, Field]], suffix: str
    ) -> None:
        super().__init__(boxes, suffix)
        self.session, self.chip, self.section = session, session.board.chip, session.profile.board
        self.simulated = session.board.simulated
        self.bench_file = session.bench.file if session.bench else BenchFile()
        self.resuming: Path | None = None  # the result that the form was filled from

    @classmethod
    def lacks(cls, session: Session) -> str:
        """What this tab would need for the job, if anything."""
        return ""

    def plan(self, request: Request) -> P:
        """The procedure that the form describes. `request` has its file, serial and bench."""
        raise NotImplementedError

    def extent(self, procedure: P) -> list[str]:
        """What it will take, as a short sentence, and then whatever else is worth knowing."""
        raise NotImplementedError

    def show(self, procedure: P) -> None:
        """Bring the table and the plots up to date."""
        raise NotImplementedError

    def outcome(self, procedure: P) -> list[str]:
        raise NotImplementedError

    def stored_values(self, path: Path) -> dict[str, str]:
        """The form as it was for this result."""
        raise NotImplementedError

    def views(self) -> list[Widget]:
        for plot in self.plots[1:]:
            plot.add_class("-second")
        return [self.table, Group(*self.plots, id="plots")] if self.plots else [self.table]

    def running(self, procedure: P) -> AbstractContextManager[object]:
        """Whatever must go on beside the run."""
        return nullcontext()

    def has_result(self, path: Path) -> bool:
        return path.is_file()

    def report_path(self, procedure: P) -> Path:
        return procedure.paths[0].with_suffix(".html")

    @property
    def serial(self) -> str:
        return self.text("serial") if "serial" in self.fields else ""

    def procedure(self) -> P:
        """Whoever runs it has asked before a result is replaced."""
        resume, serial = self.path == self.resuming, self.serial
        where = Request(out=self.path, resume=resume, overwrite=not resume)
        return self.plan(replace(where, bench=self.bench_file, serial=serial))

    def resume_from(self, path: Path) -> None:
        self.fill({**self.stored_values(path), FILE: str(path), SUGGESTED: ""})
        self.resuming = path

    def require_own(self, path: Path, chips: Sequence[str]) -> None:
        """Refuse a result that is not this chip's.

        `chips` are those that the result's rows name.
        """
        if not chips:
            raise InputError(f"{path} has no readings to go on from. Overwrite it.")
        if chips[0] != self.chip.name:
            raise InputError(f"{path} is of the {chips[0].upper()}. Go to that tab to resume it.")

    @property
    def fitted_leds(self) -> dict[str, str]:
        """As the options of a field."""
        fitted = self.section.limits.leds
        return {str(n): str(n) for n in (self.chip.leds if fitted is None else numbers(fitted))}

    def file_name(self, *parts: str) -> str:
        """A name for the result, with the serial made fit for a file's name."""
        serial = re.sub(r"[^\w.]+", "-", self.serial)[:40].strip("-.")
        return "-".join(filter(None, (self.chip.name, serial, *parts))) + self.suffix


def condition_values(stored: Conditions) -> dict[str, str]:
    return {
        "serial": stored.serial,
        "vin": quantity_text(stored.supply_nv, "V"),
        "temperature": quantity_text(stored.temperature_nc, "C"),
        "load": quantity_text(stored.load_na, "A"),
    }
