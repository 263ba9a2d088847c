# Any other Rigol meter. Its range is not asked back.
format: 1
kind: meter
makers: Rigol
# Assumed, not from a data sheet: the next three figures and the list of ranges.
resolution: 0.01 %
offset: 0.1 %
settle: 50 ms
amps:
  ranges: {200 uA: 0, 2 mA: 1, 20 mA: 2, 200 mA: 3, 2 A: 4}  # sent as an index
  set_range:
    - :FUNC:CURR:DC
    - :MEAS:CURR:DC {value}
  read: :MEAS:CURR:DC?
volts:
  ranges: {2 V: 1, 20 V: 2}  # sent as an index
  set_range:
    - :FUNC:VOLT:DC
    - :MEAS:VOLT:DC {value}
  read: :MEAS:VOLT:DC?
