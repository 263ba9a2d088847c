# Any other Siglent meter. Its range is not asked back.
format: 1
kind: meter
makers: Siglent
# Assumed, not from a data sheet: the next three figures and the list of ranges.
resolution: 0.01 %
offset: 0.1 %
settle: 50 ms
amps:
  ranges: {200 uA: 200uA, 2 mA: 2mA, 20 mA: 20mA, 200 mA: 200mA, 2 A: 2A}
  set_range: CONF:CURR:DC {value}
  read: READ?
volts:
  ranges: {2 V: 2V, 20 V: 20V}
  set_range: CONF:VOLT:DC {value}
  read: READ?
