# Rigol DM3058 and DM3068, in Rigol's own command set.
format: 1
kind: meter
makers: Rigol
models: [DM3058*, DM3068]
set_up: CMDS RIGOL
range_pause: 3 s  # as in Rigol's example
# Assumed, not from a data sheet: the next three figures, the list of ranges and the range query.
resolution: 0.001 %
offset: 0.03 %
settle: 400 ms
amps:
  ranges: {200 uA: 0, 2 mA: 1, 20 mA: 2, 200 mA: 3, 2 A: 4}  # sent as an index
  set_range:
    - :FUNC:CURR:DC
    - :MEAS:CURR:DC {value}
  get_range: :MEAS:CURR:DC:RANG?
  read: :MEAS:CURR:DC?
volts:
  ranges: {2 V: 1, 20 V: 2}  # sent as an index
  set_range:
    - :FUNC:VOLT:DC
    - :MEAS:VOLT:DC {value}
  get_range: :MEAS:VOLT:DC:RANG?
  read: :MEAS:VOLT:DC?
