"""What each maker's CSV export says outside its columns, and how to tell whose it is."""

import re
from dataclasses import dataclass

_VALUE = r"\d[\d.,e+-]{0,30}"
_RATE = rf"({_VALUE} ?[kmg]?(?:hz|sa?/s)|\d+$)"
_INTERVAL = rf"({_VALUE} ?(?:[munpµμ]?s)?)(?:\t|$)"


@dataclass(frozen=True)
class Vendor:
    """How to read what one maker writes around its data.

    Patterns for a file's first rows, with a tab between their cells. Case is ignored.

    For all but `mark` and `labelled`, a column's name and the cell under it count as a row too.
    """

    name: str
    mark: str  # by which the file is recognised
    rate: str = ""  # captures the sample rate
    interval: str = ""  # captures the time between samples, in seconds unless it has a unit
    length: str = ""  # captures the number of samples, of which the rows may give only the changes
    trigger: str = ""  # captures what tells one acquisition from another
    names: tuple[str, ...] = ()  # each captures the channels' names, in one match or several
    radixes: str = ""  # captures a row that gives each column's
    labelled: str = ""  # how a row begins that is neither data nor the columns' names
    settings: str = ""  # the names of columns that hold a setting, and no samples
    time_needs_unit: bool = False  # or else its time column is not to be trusted


VENDORS = (
    Vendor(
        "sigrok",
        mark=r"samplerate:|channels \(\d+/\d+\):",
        rate=rf"sample ?rate:\s*{_RATE}",
        names=(r"channels \(\d+/\d+\):(.*)",),
        time_needs_unit=True,  # it is truncated, and not in seconds
    ),
    Vendor(
        "DSView, WaveForms",
        mark="sample rate:",
        rate=rf"sample rate:\s*{_RATE}",
        length=rf"sample count:\s*({_VALUE} ?[kmg]?)",
    ),
    Vendor(
        "Rigol",
        mark=r"(^|\t)increment(\t|$)",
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
    Vendor(
        "Tektronix",
        mark=r"^(sample interval|source\t)",
        interval=rf"^sample interval[\t :,]*{_INTERVAL}",
        names=(r"(?:^|\t)source\t([^\t\n]+)", r"^source\t(.*)", r"^label\t(.*)"),
    ),
    Vendor(
        "Yokogawa",
        mark=r"^tracename\t",
        interval=rf"^hresolution\t{_INTERVAL}",
        names=(r"^tracename\t(.*)",),
        labelled="[a-z]",
    ),
    Vendor("LeCroy", mark="^lecroy", trigger=r"^#1\W+(\d\d-\w+-\d+ [\d:.]+)"),
    Vendor(
        "Vivado ILA",
        mark=r"^sample in buffer\t",
        radixes="^radix - (.*)",
        labelled="radix - ",
        settings="sample in window|trigger",
    ),
    Vendor("Saleae, Kingst, ScanaStudio, Hantek, and any plain table", mark=""),
)


def vendor_of(preamble: str) -> Vendor:
    return next(vendor for vendor in VENDORS if re.search(vendor.mark, preamble, re.I | re.M))


def stated(pattern: str, preamble: str) -> str:
    """What one of a vendor's patterns captures, if it has one and the file says."""
    found = re.search(pattern, preamble, re.I | re.M) if pattern else None
    return found[1].strip() if found else ""


def stated_names(vendor: Vendor, preamble: str) -> list[list[str]]:
    """Each list of channels that the file gives."""
    joined = ("\t".join(re.findall(pattern, preamble, re.I | re.M)) for pattern in vendor.names)
    return [[n for name in re.split("[,;\t]", text) if (n := name.strip(' "'))] for text in joined]
