"""A plot as data, and how many traces are pooled into a few curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from benchctl.reports.labels import Labels, differences, grouped

MOST_CURVES = 8


class Trace(NamedTuple):
    """One output of one run, in one direction."""

    labels: Labels
    output: str
    points: Sequence[tuple[float, float]]
    rising: bool = False


class Band(NamedTuple):
    """Where a limit holds, and what it allows."""

    left: float
    right: float
    low: float
    high: float


class Mark(NamedTuple):
    """A mode change, or the range in which several runs had it."""

    label: str
    low: float
    high: float


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    traces: Sequence[Trace]
    bands: Sequence[Band] = ()
    marks: Sequence[Mark] = ()
    note: str = ""
    beside: Sequence[Labels] = ()  # the runs of its sister plots, which its legend must tell apart


class Stroke(NamedTuple):
    rising: bool
    xs: list[float]
    means: list[float]
    lows: list[float]
    highs: list[float]


class Curve(NamedTuple):
    label: str
    strokes: list[Stroke]  # one for each direction
    pooled: bool


def curves_of(plot: Chart) -> list[Curve]:
    """As finely as a reader can follow: by output, else by run, else by conditions."""
    for key in (
        lambda trace: (trace.labels, trace.output),
        lambda trace: (trace.labels, ""),
        lambda trace: (trace.labels.conditions, ""),
        lambda trace: (trace.labels.conditions._replace(settings=""), ""),
    ):
        groups = grouped(plot.traces, key)
        if len(groups) <= MOST_CURVES:
            break
    told = differences([*(labels for labels, _ in groups), *plot.beside])[: len(groups)]
    curves = []
    for text, ((labels, output), same) in zip(told, groups.items(), strict=True):
        boards = len({trace.labels.board for trace in same})
        words = [text, output, f"{boards} boards" if boards > 1 else ""]
        label = ", ".join(filter(None, words)) or labels.board or same[0].labels.board
        ways = grouped(same, lambda trace: trace.rising)
        curves.append(Curve(label, [_stroke(way) for way in ways.values()], len(same) > len(ways)))
    return curves


def _stroke(traces: Sequence[Trace]) -> Stroke:
    at = grouped(sorted(p for trace in traces for p in trace.points), lambda point: point[0])
    ys = [[y for _, y in points] for points in at.values()]
    means = [fmean(each) for each in ys]
    return Stroke(traces[0].rising, list(at), means, [y[0] for y in ys], [y[-1] for y in ys])


def bands_of(limits: Sequence[tuple[float, tuple[float, float] | None]]) -> list[Band]:
    """From what is allowed at each x, in order. Neighbours that allow the same are joined."""
    bands: list[Band] = []
    before = None
    for x, allowed in limits:
        if allowed and allowed == before:
            bands[-1] = bands[-1]._replace(right=x)
        elif allowed:
            bands.append(Band(x, x, *allowed))
        before = allowed
    return bands
