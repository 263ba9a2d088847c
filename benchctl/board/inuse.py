"""Whether a run is still writing a log, told by a lock that ends however the run does."""

import sys
import time
from typing import BinaryIO

TRIES = 5


def mark_in_use(file: BinaryIO) -> None:
    """Until the file is closed. It never waits for long, since a viewer must not slow a run."""
    if sys.platform == "win32":
        return
    import fcntl

    for _ in range(TRIES):
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            return
        except BlockingIOError:  # a viewer is looking, which takes microseconds
            time.sleep(0.001)
        except OSError:
            return


def is_in_use(file: BinaryIO) -> bool | None:
    """Whether a running benchctl holds this log. None where the system cannot tell."""
    if sys.platform == "win32":
        return None
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        fcntl.flock(file, fcntl.LOCK_UN)
    except BlockingIOError:
        return True
    except OSError:
        return None
    return False
