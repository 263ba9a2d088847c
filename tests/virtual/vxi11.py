"""A VXI-11 front for a virtual instrument: whole messages, as on USB and GPIB."""

import socket
import struct
import threading
from contextlib import suppress

CREATE_LINK, WRITE, READ, LOCAL = 10, 11, 12, 17
IO_TIMEOUT, END = 15, 4


class Vxi11Front:
    """Serves one connection. `empty_reads` counts reads with no query, an error on a real one."""

    def __init__(self, instrument):
        self.instrument, self.empty_reads, self._reply = instrument, 0, None
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.resource = f"TCPIP::127.0.0.1,{self._listener.getsockname()[1]}::inst0::INSTR"
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        with self._listener, suppress(OSError):
            connection, _ = self._listener.accept()
            with connection, connection.makefile("rb") as stream:
                while mark := stream.read(4):
                    call = stream.read(int.from_bytes(mark) & 0x7FFFFFFF)
                    accepted = call[:4] + struct.pack(">5I", 1, 0, 0, 0, 0)
                    reply = accepted + self._result(int.from_bytes(call[20:24]), call[40:])
                    connection.sendall(struct.pack(">I", 1 << 31 | len(reply)) + reply)

    def _result(self, procedure, arguments):
        if procedure == CREATE_LINK:
            return struct.pack(">4I", 0, 1, 0, 4096)
        if procedure == WRITE:
            self.instrument.remote = True
            size = int.from_bytes(arguments[16:20])
            self._reply = self.instrument.hear(arguments[20 : 20 + size].decode().strip())
            return struct.pack(">2I", 0, size)
        if procedure == LOCAL:
            self.instrument.remote = False
        if procedure == READ and self._reply is None:
            self.empty_reads += 1
            return struct.pack(">3I", IO_TIMEOUT, 0, 0)
        if procedure == READ:
            data, self._reply = self._reply.encode(), None
            return struct.pack(">3I", 0, END, len(data)) + data + bytes(-len(data) % 4)
        return struct.pack(">I", 0)
