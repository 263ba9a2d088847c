# OWON XDM1041 and its kin. It gives what its display shows. No range query is known.
format: 1
kind: meter
makers: OWON
models: [XDM1*, XDM2*]
serial: {baud: 115200}
chatter: OK  # one firmware can answer each setting so, three times
remote: SYST:REM
local: SYST:LOC
overload: 1E+9
# Assumed, not from a data sheet: the next three figures and the list of ranges.
resolution: 0.01 %
offset: 0.1 %
settle: 500 ms
amps:
  ranges: [500 uA, 5 mA, 50 mA, 500 mA, 5 A]
  jack:
    ranges: [500 uA, 5 mA, 50 mA, 500 mA]
    otherwise: "Lower what it must read, or use its 10 A jack and `model: owon-xdm-10a`."
  set_range: CONF:CURR:DC {value}
  read: MEAS1?
volts:
  ranges: [5 V, 50 V]
  set_range: CONF:VOLT:DC {value}
  read: MEAS1?
