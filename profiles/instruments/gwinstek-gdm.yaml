# GW Instek GDM with ranges in tens. It gives what its display shows. No range query is known.
format: 1
kind: meter
makers: GW
models: [GDM82*, GDM-82*, GDM835*, GDM-835*, GDM9*, GDM-9*]
remote: SYST:REM
local: SYST:LOC
# Assumed, not from a data sheet: the next three figures and the list of ranges.
resolution: 0.01 %
offset: 0.1 %
settle: 500 ms
amps:
  ranges: [10 mA, 100 mA, 1 A]
  set_range: CONF:CURR:DC {value}
  read: VAL1?
volts:
  ranges: [1 V, 10 V]
  set_range: CONF:VOLT:DC {value}
  read: VAL1?
