"""What puts a waveform on a wire: an FTDI adapter or the simulator."""
