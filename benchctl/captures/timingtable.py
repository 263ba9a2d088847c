"""Each interval's shortest and longest in a capture, against the datasheet's limits."""

from typing import Any

from benchctl.base.clock import SECOND
from benchctl.base.quantities import about
from benchctl.protocols.decoder import Decoder


def _verdict(decoder: Decoder, name: str) -> str:
    limit, ends_ns = decoder.limits[name], decoder.extremes_ns[name]
    if any(limit.broken_by(ns, decoder.resolution_ns) for ns in ends_ns):
        return "fail"
    # It passes only if it would wherever the samples had fallen.
    return (
        "unresolved"
        if any(limit.broken_by(ns, -decoder.resolution_ns) for ns in ends_ns)
        else "pass"
    )


def _measured(decoder: Decoder) -> list[str]:
    return [name for name in decoder.limits if name in decoder.extremes_ns]


def timing_fields(decoder: Decoder) -> list[dict[str, Any]]:
    rows = []
    for name in _measured(decoder):
        limit = decoder.limits[name]
        times_ns = (*decoder.extremes_ns[name], limit.min_ns, limit.max_ns, decoder.resolution_ns)
        keys = "shortest_s", "longest_s", "min_s", "max_s", "resolution_s"
        seconds = {key: ns and ns / SECOND for key, ns in zip(keys, times_ns, strict=True)}
        rows.append({"interval": name, **seconds, "verdict": _verdict(decoder, name)})
    return rows


def timing_lines(decoder: Decoder) -> list[str]:
    row = "  {:<13} {:>9} {:>9}   {:<20} {}".format
    lines = [f"Timing, to within {about(decoder.resolution_ns)}"]
    lines.append(row("interval", "shortest", "longest", "limits", "").rstrip())
    for name in _measured(decoder):
        verdict = _verdict(decoder, name).replace("fail", "FAIL")
        label = name.replace("_", " ").replace("scl", "SCL")
        lines.append(
            row(label, *map(about, decoder.extremes_ns[name]), str(decoder.limits[name]), verdict)
        )
    return lines
