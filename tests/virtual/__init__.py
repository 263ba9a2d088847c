"""Stand-ins for hardware: an FTDI adapter at USB level, a terminal, and a SCPI meter."""
