"""What each maker's CSV export says outside its columns, and how to tell whose it is."""

import re
from dataclasses import dataclass

_VALUE = r"\d[\d.,e+-]{0,30}"
_RATE = rf"({_VALUE} ?[kmg]?(?:hz|sa?/s)|\d+$)"
_INTERVAL = rf"({_VALUE} ?(?:[munpµμ]?s)?)(?:\t|$)"


@dataclass(frozen=True)
class Vendor:
    """Patterns for the text above the data, which has a tab between the cells of a row.

    A column's name and the cell under it count as a row too. Case is ignored.
    """

    name: str
    mark: str  # by which the file is recognised
    rate: str = ""  # captures the sample rate
    interval: str = ""  # captures the time between samples, in seconds unless it has a unit
    names: str = ""  # captures a list of the channels' names
    settings: str = ""  # the names of columns that hold a setting, and no samples
    time_needs_unit: bool = False  # or else its time column is not to be trusted


VENDORS = (
    Vendor(
        "sigrok",
        mark=r"samplerate:|channels \(\d+/\d+\):",
        rate=rf"sample ?rate:\s*{_RATE}",
        names=r"channels \(\d+/\d+\):(.*)",
        time_needs_unit=True,  # it is truncated, and not in seconds
    ),
    Vendor("DSView, WaveForms", mark="sample rate:", rate=rf"sample rate:\s*{_RATE}"),
    Vendor(
        "Rigol",
        mark=r"^increment\t",
        interval=rf"^increment\t{_INTERVAL}",
        settings="start|increment",
    ),
    Vendor(
        "newer Rigol",
        mark=r"\btinc ?=",
        interval=rf"\btinc ?= ?({_VALUE})",
        settings="(t0|tinc) ?=.*",
    ),
    Vendor("OWON", mark="^time interval", interval=rf"^time interval[\t :,]*{_INTERVAL}"),
    Vendor("Tektronix", mark="^sample interval", interval=rf"^sample interval[\t :,]*{_INTERVAL}"),
    Vendor("Saleae, Kingst, ScanaStudio, Hantek, and any plain table", mark=""),
)


def vendor_of(preamble: str) -> Vendor:
    return next(vendor for vendor in VENDORS if re.search(vendor.mark, preamble, re.I | re.M))


def stated(pattern: str, preamble: str) -> str:
    """What one of a vendor's patterns captures, if it has one and the file says."""
    found = re.search(pattern, preamble, re.I | re.M) if pattern else None
    return found[1].strip() if found else ""
