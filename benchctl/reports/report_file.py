"""From result files to a saved page, or a saved table."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from benchctl.base.errors import BenchctlError, DeviceError, InputError
from benchctl.base.files import check_new, save_text
from benchctl.base.text import fold, quote
from benchctl.measure.characterise.folder import own_files
from benchctl.measure.check.remarks import REMARKS_FILE
from benchctl.measure.derive import error_of
from benchctl.measure.flat_table import flat_text
from benchctl.measure.measurement import ALIASES, Measurement
from benchctl.measure.result import Plot, Result
from benchctl.measure.wording import remark
from benchctl.profiles.model import Profile
from benchctl.reports.charts import charts_of, known_names
from benchctl.reports.page import overall_verdict, render
from benchctl.reports.sources import holds_results, load_runs, summary_of

_OTHER_FORMATS = "pdf doc docx odt rtf xls xlsx ods ppt pptx tsv txt md json png jpg jpeg svg"


def write_report(
    paths: Sequence[Path],
    out: Path,
    *,
    title: str = "",
    operator: str = "",
    plots: Sequence[str] = (),
    overwrite: bool = False,
    profile: Profile | None = None,
) -> list[Result]:
    """A table if `out` is a CSV file, and else a page. Returns the runs that it has."""
    runs = load_runs(paths, profile)
    if _is_a_result(out, paths):
        raise InputError(f"{out} holds results, which a report never replaces. Give another --out.")
    _check_page_name(out)
    check_new(out, overwrite)  # before the drawing, which takes a while
    asked = [_plot_of(text, runs) for text in plots]
    if out.suffix.lower() == ".csv":
        if asked:
            raise InputError("--plot goes with a page, and not with a table. Leave one out.")
        save_text(out, flat_text(_every_measurement(runs)), overwrite=overwrite)
    else:
        save_page(out, runs, title, operator, overwrite, asked)
    return runs


def report_fields(out: Path, runs: Sequence[Result]) -> dict[str, Any]:
    """Of the `report` event."""
    boards = {run.name: summary_of(run) for run in runs}
    return {"path": str(out), "boards": boards, "verdict": overall_verdict(runs).lower()}


def _plot_of(text: str, runs: Sequence[Result]) -> Plot:
    """From NAME:CONDITION. One that would show nothing is refused, with the names there are."""
    name, _, against = (ALIASES.get(fold(part), fold(part)) for part in text.partition(":"))
    everything = [each for run in runs for each in (run, *run.curves)]
    figures, conditions = known_names(everything)
    refusal = f"--plot {quote(text)}"
    if not any(each.named(name) for each in everything):
        raise InputError(f"{refusal}: no figure is named so. There are: {', '.join(figures)}.")
    plot = Plot(name, against)
    if against not in conditions:
        known = ", ".join(conditions)
        raise InputError(f"{refusal}: give NAME:CONDITION, where the condition is one of {known}.")
    if not any(each.points for chart in charts_of(everything, plot) for each in chart.series):
        raise InputError(f"{refusal}: no reading of {name} has a {against}. Choose another.")
    return plot


def _every_measurement(runs: Sequence[Result]) -> Iterator[Measurement]:
    for run in runs:
        for part in (*(run.earlier or ()), run, *run.curves):
            is_replaced = part in (run.earlier or ())
            for each in (*part.measurements, *_errors(part)):
                note = "; ".join(filter(None, (each.note, *part.comments)))
                yield each._replace(is_replaced=is_replaced, note=note)


def _errors(part: Result) -> Iterator[Measurement]:
    """Each stands as its reading does, and for the same reason."""
    for reading in part.measurements:
        error = error_of(reading)
        if error and error.value is not None:
            yield error._replace(why=remark(reading))


def save_page(
    out: Path,
    runs: Sequence[Result],
    title: str,
    operator: str,
    overwrite: bool,
    plots: Sequence[Plot] = (),
) -> None:
    """Draw the page, and save it.

    Whatever fails in drawing it, no traceback may end the app or exit as a FAIL would.
    """
    try:
        page = render(runs, title, operator, plots)
    except BenchctlError:
        raise
    except Exception as error:
        raise DeviceError(
            f"{out} could not be drawn ({type(error).__name__}: {error}). The results are safe. "
            "Reinstall matplotlib, and run `benchctl report` on them."
        ) from None
    save_text(out, page, overwrite=overwrite)


def _is_a_result(out: Path, paths: Sequence[Path]) -> bool:
    """Even --overwrite must not put the table in the place of readings."""
    if out.suffix.lower() == ".csv" and holds_results(out):
        return True
    folders = {path if path.is_dir() else path.parent for path in paths}
    own = [file for folder in folders for file in own_files(folder) if file.suffix == ".csv"]
    own += [folder / REMARKS_FILE for folder in folders if (folder / REMARKS_FILE).exists()]
    return out.resolve() in {path.resolve() for path in (*paths, *own)}


def _check_page_name(path: Path) -> None:
    if path.suffix.lower().removeprefix(".") in _OTHER_FORMATS.split():
        raise InputError(
            f"{path}: a report is an HTML page. Save it as {path.with_suffix('.html')}; "
            "for paper or a PDF, print the page from a browser; for a spreadsheet, give a .csv."
        )
