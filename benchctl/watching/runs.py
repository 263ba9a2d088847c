"""Finding logs: this user's automatic ones, and the files that make up one long run."""

import re
from contextlib import suppress
from glob import escape
from pathlib import Path
from typing import NamedTuple

from benchctl.base.errors import InputError
from benchctl.base.files import MAX_LINE_CHARS, explained
from benchctl.board.inuse import is_in_use
from benchctl.board.logfile import run_logs_dir

STARTED = re.compile(rb'"started": ?"([^"\\]{1,40})"')
_AUTOMATIC = re.compile(r"run-\d{8}-\d{6}-\d{9}-(\w+)\.jsonl")


class LoggedRun(NamedTuple):
    name: str  # the chip's, or `demo`
    started: str
    files: list[Path]
    size_bytes: int
    changed_s: float
    running: bool


def past_runs(folder: Path | None = None) -> list[LoggedRun]:
    """From the automatic logs, with the latest last, and any that is running after those."""
    runs: dict[tuple[str, str], LoggedRun] = {}
    for path in sorted((folder or run_logs_dir()).glob("run-*.jsonl")):
        named = _AUTOMATIC.fullmatch(path.name)
        with suppress(OSError):  # a run may be tidying old ones away
            if named and path.is_file():
                run = _read_run(path, named[1])
                if earlier := runs.get((run.name, run.started or path.name)):
                    size_bytes = earlier.size_bytes + run.size_bytes
                    run = run._replace(files=[*earlier.files, path], size_bytes=size_bytes)
                runs[run.name, run.started or path.name] = run
    return sorted(runs.values(), key=lambda run: (run.running, run.changed_s))


def _read_run(path: Path, name: str) -> LoggedRun:
    with path.open("rb") as file:
        found, status = STARTED.search(file.readline(MAX_LINE_CHARS)), path.stat()
        started = found[1].decode("ascii", "replace") if found else ""
        return LoggedRun(
            name, started, [path], status.st_size, status.st_mtime, bool(is_in_use(file))
        )


def newest_log() -> Path:
    runs = past_runs()
    if not runs:
        raise InputError(
            "you have no log yet. A run on an adapter and a demo make one by themselves. For any "
            "other, start it with --log FILE, and name that file here."
        )
    return runs[-1].files[-1]


def next_run_after(path: Path) -> Path | None:
    """The first file of the newest run that began after this automatic log did."""
    later = [run.files[0] for run in past_runs(path.parent) if run.files[0].name > path.name]
    return max(later, key=lambda file: file.name, default=None)


def rotated_to(path: Path) -> Path:
    """Where the run is now writing, if logrotate has left an empty file under its log's name."""
    with suppress(OSError):
        beside = () if path.stat().st_size else path.parent.glob(f"{escape(path.name)}[.-]*")
        for renamed in filter(Path.is_file, beside):
            with renamed.open("rb") as file:
                if is_in_use(file):
                    return renamed
    return path


def files_of_run(path: Path) -> list[Path]:
    """A long run's automatic log is in several files. Any other log is one."""
    if _AUTOMATIC.fullmatch(path.name):
        for run in past_runs(path.parent):
            if path.name in [file.name for file in run.files]:
                return run.files
    return [path]


def check_is_log(path: Path) -> None:
    with explained(path, "read"):
        if path.exists() and not path.is_file():  # reading a pipe would take its lines away
            raise InputError(f"{path} is not a plain file. Give a log that --log wrote.")
        with path.open("rb") as file:
            head = file.read(100)
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise InputError(f"{path} is UTF-16. Save it as UTF-8, as --log writes it.")
    if head.removeprefix(b"\xef\xbb\xbf").lstrip()[:1] not in (b"", b"{"):
        raise InputError(f"{path} is not a benchctl log. Give a file that --log or --json wrote.")
