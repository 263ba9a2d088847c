"""A SCPI multimeter on a loopback socket."""

import socket
import threading
from contextlib import suppress


class ScpiServer:
    """`measure` gives amps or volts. `replies` maps a reading's number to text, or None for "
    "silence."""

    def __init__(self, identity, measure):
        self.identity, self.measure = identity, measure
        self.commands, self.replies, self.readings = [], {}, 0
        self._socket = socket.create_server(("127.0.0.1", 0))
        self.resource = f"TCPIP::127.0.0.1::{self._socket.getsockname()[1]}::SOCKET"
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        with suppress(OSError):
            while True:
                connection, _ = self._socket.accept()
                with connection, connection.makefile() as lines, suppress(ConnectionError):
                    for line in lines:
                        if (reply := self._answer(line.strip())) is not None:
                            connection.sendall(f"{reply}\r\n".encode())

    def _answer(self, command):
        self.commands.append(command)
        if not command.endswith("?"):
            return None
        if command == "*IDN?":
            return self.identity
        self.readings += 1
        return self.replies.get(self.readings, f"{self.measure():+.8E}")

    def close(self):
        self._socket.close()
