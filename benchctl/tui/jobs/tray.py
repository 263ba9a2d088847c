"""The job of bringing up a tray of boards, with a verdict that can be read across the bench."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

from textual.widget import Widget

from benchctl.base.errors import InputError
from benchctl.base.lettering import LARGE_ROWS, lettered
from benchctl.base.text import count, plain
from benchctl.measure.check.history import STRUCK, History, tally
from benchctl.measure.check.presence import NO_BOARD
from benchctl.measure.check.probe import ProbeRun
from benchctl.measure.check.tray import PAGE_FILE
from benchctl.measure.check.tray_run import SAFE, TrayRun
from benchctl.measure.request import Request
from benchctl.measure.retests import FAILED, OPEN, RETESTED, UNFINISHED, UNJUDGED
from benchctl.reports.tray_page import TrayPage
from benchctl.tui.dialogs.dialog import answer_of, confirm
from benchctl.tui.dialogs.textbox import Prompt
from benchctl.tui.forms.form import FILE, SUGGESTED, Field
from benchctl.tui.jobs.bring_up import ChecksJob
from benchctl.tui.session.session import Session
from benchctl.tui.shell.workspace import Workspace
from benchctl.tui.widgets.lines import Group, Line, Lines, fit, set_titles, wrap
from benchctl.tui.widgets.listing import Listing

_TONES = {FAILED: "error", UNFINISHED: "warn", UNJUDGED: "warn", STRUCK: "faint"}
_WORDS = {FAILED: "FAIL", UNFINISHED: "STOPPED", UNJUDGED: "STOPPED", STRUCK: "STRUCK"}
_ON = "power is on"
_NO_BOARD = NO_BOARD[0].upper() + NO_BOARD[1:]
_SIMULATED = "A simulated board whose serial has open, short or dead in it has that fault, once."


class LargeVerdict(Lines):
    def __init__(self) -> None:
        super().__init__("box")
        self._word = ""
        self._tone = "plain"

    def show(self, word: str, tone: str, title: str, state: str) -> None:
        """What is too long for large letters, such as a question, is written out."""
        self._word = word
        self._tone = tone
        set_titles(self, title, state)
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        rows = lettered(self._word, width, LARGE_ROWS) or wrap(self._word, width)[:height]
        while len(rows) >= LARGE_ROWS and 2 * len(rows) <= height and 2 * len(rows[0]) <= width:
            rows = ["".join(2 * cell for cell in row) for row in rows for _ in range(2)]
        above = [""] * ((height - len(rows)) // 2)
        return [[(row.center(width), f"{self._tone} bold")] for row in (*above, *rows)]


class BoardList(Listing, can_focus=False):
    follows = True

    def __init__(self, moved: Callable[[], None]) -> None:
        super().__init__()
        self._moved = moved
        self._boards: list[History] = []
        self._longest_serial = 0

    @property
    def chosen(self) -> History | None:
        return None if self.cursor is None else self._boards[self.cursor]

    def move_by(self, rows: int) -> None:
        """Past the last board, it follows the tray again."""
        place = (self.row_count if self.cursor is None else self.cursor) + rows
        self.move_to(place if place < self.row_count else None)

    def move_to(self, index: int | None) -> None:
        super().move_to(index)
        self._moved()

    def show(self, boards: list[History]) -> None:
        self._boards = boards
        self._longest_serial = max((len(board.serial) for board in boards), default=0)
        failed = sum(board.outcome == FAILED for board in boards)
        counted = sum(bool(board.counted) for board in boards)
        set_titles(self, "Tray", f"{count(counted, 'board')}, {failed} failed")
        self.redraw()

    @property
    def row_count(self) -> int:
        return len(self._boards)

    def row(self, index: int, width: int) -> Line:
        board = self._boards[index]
        outcome = _outcome_text(board)
        mark = "*" if any(each.remark for each in board.remarks) else " "
        room = min(max(width - 17, 6), 20, self._longest_serial)
        serial = plain(board.serial)
        if len(serial) > room:  # serials differ at their ends
            serial = "…" + serial[1 - room :]
        serial = fit(serial, room)
        return [(serial + mark, "plain"), (fit(outcome, width - len(serial) - 1), _tone(board))]


class TrayJob(ChecksJob[TrayRun]):
    KEY, TITLE = "tray", "Bring up a tray"
    PURPOSE = "Board after board, at one scan each"

    def __init__(self, session: Session) -> None:
        text = "It gets a record a run, and the tray's page. One that exists is carried on."
        super().__init__(session, {}, Field("Folder", text, "text"), "")
        self._verdict = LargeVerdict()
        self._boards = BoardList(self._show_board)
        self._run: TrayRun | None = None
        self._warning = ""

    def views(self) -> list[Widget]:
        return [Group(self._verdict, self.table, id="board"), self._boards, self.probe_view]

    def offer(self) -> None:
        super().offer()
        self.suggest_file(self.file_name("tray", str(date.today())))

    def plan(self, request: Request) -> TrayRun:
        return self.planned(TrayRun, request)

    def extent(self, procedure: TrayRun) -> list[str]:
        so_far = [f"So far, {tally(procedure.tray.boards)}."] if procedure.begun else []
        return [*super().extent(procedure), *so_far, *[_SIMULATED] * self.bench_file.simulated]

    def running(self, procedure: TrayRun) -> TrayPage:
        super().running(procedure)
        return TrayPage(procedure, lambda text: setattr(self, "_warning", text))

    def show(self, procedure: TrayRun) -> None:
        if procedure.checking or procedure is not self._run:
            self._boards.cursor = None
        self._run = procedure
        self.probe = procedure.probe
        self.probe_view.show(self.probe)
        self._boards.show(list(procedure.tray.boards))
        self._show_board()

    def _show_board(self) -> None:
        """The one that is being checked, or else the one chosen in the list, or else the last."""
        run = self._run
        if run is None:
            return
        found = run.board.found
        state = self._warning or (SAFE if run.safe_to_swap else "")
        board = self._boards.chosen or run.tray.latest
        if run.checking:
            tone = "accent" if self.question else "dim"
            self._verdict.show(self.question or "WAIT", tone, f"Board {found.board_serial}", _ON)
            self.show_checks(found, list(found.checks))
        elif run.is_empty and not self._boards.chosen:
            self._verdict.show("NO BOARD", "warn", f"Board {found.board_serial}", state)
            self.table.show("Nothing was drawn", lambda w: "\n".join(wrap(_NO_BOARD, w)), False)
        elif found.board_serial and not (run.board.begun or self._boards.chosen):
            title = f"Board {found.board_serial}: nothing was checked"
            self._verdict.show(_WORDS[UNFINISHED], _TONES[UNFINISHED], title, state)
            self.show_checks(found, [])
        elif board:
            title = f"Board {board.serial}: {board.result.summary()}"
            is_doubted = board.outcome in OPEN and board.last.complete
            word = board.result.verdict if is_doubted else _WORDS.get(board.outcome, "PASS")
            self._verdict.show(word, _tone(board), title, state)
            remarks = [remark for each in board.runs for remark in board.remarks_on(each)]
            remarks += board.loosened
            failures = [c for c in board.last.checks if c.verdict == "fail" or c.pins]
            follows = not (failures or remarks)
            self.show_checks(board.last, failures or board.last.checks, follows, remarks)
        else:
            self._verdict.show("READY", "accent", "No board yet", state)

    def keys(self) -> dict[str, str]:
        own = {"↑↓": "Pick", "Ctrl-P": "Probe", "Ctrl-R": "Remark", "Ctrl-K": "Strike"}
        return super().keys() or own

    def press(self, key: str, procedure: TrayRun) -> bool:
        """None of these is a key that a scanner types."""
        if procedure.checking:
            return self.refuse_early_probe(key)
        if self.probe:
            return self.press_while_probing(key)
        if procedure.wanted_probe:  # the list stays on the board that is asked for
            return key in ("up", "down", "ctrl+p", "ctrl+r", "ctrl+k")
        if key in ("up", "down"):
            return self._boards.press(key)
        board = self._boards.chosen or procedure.tray.latest
        if key == "ctrl+p" and procedure.is_open:
            if board:
                procedure.wanted_probe = ProbeRun(procedure.board, board.last)
            else:
                self.workspace.tell("There is no board to probe yet.")
            return True
        flow = {"ctrl+r": self._remark, "ctrl+k": self._strike}.get(key)
        if flow and board and procedure.is_open:
            self.workspace.run_flow(flow, procedure, board)
        return bool(flow)

    async def _remark(self, app: Workspace, run: TrayRun, board: History) -> None:
        def parse(text: str) -> str:
            if not text:
                raise InputError("Type the remark, or press Ctrl-G.")
            return text

        text = "Such as: reflowed D2. It is kept beside the record, and goes on the page."
        prompt = Prompt(f"Remark on board {board.serial}", text, "", parse)
        prompt.takes_scans = True
        [remark] = await answer_of(app, prompt)
        run.remark(board.serial, "remark", remark)
        self.show(run)

    async def _strike(self, app: Workspace, run: TrayRun, board: History) -> None:
        if board.is_struck(board.runs[-1]):
            run.remark(board.serial, "restore")
        else:
            text = (
                f"Strike out the last run of {board.serial}, as a mis-scan? It then counts for "
                "nothing. Its record stays, the page lists it, and Ctrl-K brings it back."
            )
            if await confirm(app, "Strike out", text, "strike it out", "keep it"):
                run.remark(board.serial, "strike")
        self.show(run)

    def outcome(self, procedure: TrayRun) -> list[str]:
        page = procedure.tray.folder / PAGE_FILE
        return [procedure.result.summary(), self._warning or f"The tray's page is {page}."]

    def resume_from(self, path: Path) -> None:
        """A folder that exists is always carried on."""
        self.fill({FILE: str(path), SUGGESTED: ""})
        self.resuming = path

    def has_result(self, path: Path) -> bool:
        """Always False: nothing in a tray's folder is replaced, so there is nothing to ask."""
        return False

    def report_path(self, procedure: TrayRun) -> Path:
        return procedure.tray.folder / PAGE_FILE


def _outcome_text(board: History) -> str:
    """A board's outcome for the list, with where it failed or that it passed only in part."""
    if board.outcome == FAILED:
        return f"FAIL at {', '.join(check.name for check in board.last.failures)}"
    if board.outcome == STRUCK or board.result.headline == board.result.verdict:
        return board.outcome
    return "part pass on retest" if board.outcome == RETESTED else "passed in part"


def _tone(board: History) -> str:
    return _TONES.get(board.outcome, "ok")
