"""A way to the virtual instruments with no socket, for jobs that send thousands of queries.

Under Wine each call on a socket is a round trip to its server, which makes them ten times slower.
"""

import sys
import threading

from benchctl.instruments import link


class DirectPort:
    """Stands where PyVISA does. The instrument still hears and answers every command as text."""

    is_serial, is_stream = False, True

    def __init__(self, instrument):
        self.lock, self._instrument, self._waiting = threading.RLock(), instrument, ""

    def configure(self, settings):
        pass

    def write(self, data):
        lines, _ = self._instrument.split(data.decode("latin-1"))
        self._waiting += "".join(self._instrument.hear(line) or "" for line in lines)

    def read_waiting(self, wait_s):
        waiting, self._waiting = self._waiting, ""
        return waiting.encode("latin-1")

    def close(self):
        pass


def skip_sockets_on_windows(monkeypatch, instruments):
    if sys.platform == "win32":
        by_resource = {instrument.resource: instrument for instrument in instruments}
        monkeypatch.setattr(link, "VisaPort", lambda resource, _: DirectPort(by_resource[resource]))
