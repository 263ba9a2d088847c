# OWON XDM3051, whose ranges are in twos. They and the commands are assumed.
format: 1
like: owon-xdm
makers: OWON
models: XDM3051
amps:
  ranges: [200 uA, 2 mA, 20 mA, 200 mA, 2 A]
  set_range: CONF:CURR:DC {value}
  read: MEAS1?
volts:
  ranges: [2 V, 20 V]
  set_range: CONF:VOLT:DC {value}
  read: MEAS1?
