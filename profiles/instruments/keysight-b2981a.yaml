# Keysight B2980 picoammeters and electrometers, as an ammeter.
format: 1
kind: meter
makers: [Keysight, Agilent]
models: B298*
error_queue: :SYST:ERR?
known_state:
  - ask: :INP?
    yes: [1, ON]
    set: :INP 1
    otherwise: has its input disconnected. Switch its ammeter on.
# Assumed, not from a data sheet: the list of ranges.
amps:
  ranges: [20 uA, 200 uA, 2 mA, 20 mA]
  set_range: :CURR:RANG {value}
  get_range: :CURR:RANG?
  read: :MEAS:CURR?
