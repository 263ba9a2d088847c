# OWON XDM3041, whose ranges are in sixes. They and the commands are assumed.
format: 1
like: owon-xdm
makers: OWON
models: XDM3041
amps:
  ranges: [600 uA, 6 mA, 60 mA, 600 mA, 6 A]
  set_range: CONF:CURR:DC {value}
  read: MEAS1?
volts:
  ranges: [6 V, 60 V]
  set_range: CONF:VOLT:DC {value}
  read: MEAS1?
