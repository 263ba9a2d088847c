# Siglent SDM3055 and SDM3065X.
format: 1
kind: meter
makers: Siglent
models: [SDM3055*, SDM3065*]
# Assumed, not from a data sheet: the next three figures, the list of ranges and the range query.
resolution: 0.001 %
offset: 0.03 %
settle: 20 ms
amps:
  ranges: {200 uA: 200uA, 2 mA: 2mA, 20 mA: 20mA, 200 mA: 200mA, 2 A: 2A}
  set_range: CONF:CURR:DC {value}
  get_range: CURR:DC:RANG?
  read: READ?
volts:
  ranges: {2 V: 2V, 20 V: 20V}
  set_range: CONF:VOLT:DC {value}
  get_range: VOLT:DC:RANG?
  read: READ?
