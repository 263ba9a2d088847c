# Keysight 34461A and its kin.
format: 1
kind: meter
makers: [Keysight, Agilent]
models: [3446*, 3447*, 3441*]
local: SYST:LOC
error_queue: SYST:ERR?
# Assumed, not from a data sheet: the next three figures, the gain errors, the list of ranges and
# the range query.
resolution: 0.001 %
offset: 0.03 %
settle: 20 ms
amps:
  ranges: [100 uA, 1 mA, 10 mA, 100 mA, 1 A, 3 A]
  gain_error: 0.1 %
  set_range: CONF:CURR:DC {value}
  get_range: CURR:DC:RANG?
  read: READ?
volts:
  ranges: [1 V, 10 V]
  gain_error: 0.005 %
  set_range: CONF:VOLT:DC {value}
  get_range: VOLT:DC:RANG?
  read: READ?
