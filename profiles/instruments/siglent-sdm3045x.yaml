# Siglent SDM3045X, whose ranges are in sixes.
format: 1
kind: meter
makers: Siglent
models: SDM3045*
# Assumed, not from a data sheet: the next three figures and the list of ranges.
resolution: 0.01 %
offset: 0.1 %
settle: 50 ms
amps:
  ranges: {600 uA: 600uA, 6 mA: 6mA, 60 mA: 60mA, 600 mA: 600mA, 6 A: 6A}
  set_range: CONF:CURR:DC {value}
  get_range: CURR:DC:RANG?
  read: READ?
volts:
  ranges: {6 V: 6V, 60 V: 60V}
  set_range: CONF:VOLT:DC {value}
  get_range: VOLT:DC:RANG?
  read: READ?
