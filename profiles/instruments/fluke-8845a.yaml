# Fluke 8845A and 8846A. The raw socket is port 3490.
format: 1
kind: meter
makers: Fluke
models: [8845A, 8846A]
remote: SYST:REM  # on LAN too
local: SYST:LOC
error_queue: SYST:ERR?
# Assumed, not from a data sheet: the next three figures, the list of ranges and the range query.
resolution: 0.001 %
offset: 0.03 %
settle: 20 ms
amps:
  ranges: [100 uA, 1 mA, 10 mA, 100 mA, 1 A, 3 A]
  jack:
    ranges: [100 uA, 1 mA, 10 mA, 100 mA, 400 mA]  # 400 mA needs firmware 2.0
    otherwise: "Lower what it must read, or use its 10 A jack and `model: fluke-8845a-10a`."
  set_range: CONF:CURR:DC {value}
  get_range: CURR:DC:RANG?
  read: READ?
volts:
  ranges: [1 V, 10 V]
  set_range: CONF:VOLT:DC {value}
  get_range: VOLT:DC:RANG?
  read: READ?
