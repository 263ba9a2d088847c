# Keithley DMM6500 and its kin.
format: 1
kind: meter
makers: Keithley
models: [MODEL DMM6500, MODEL DMM7510, MODEL DAQ6510]
error_queue: :SYST:ERR?
# Assumed, not from a data sheet: the next three figures, the list of ranges and the range query.
resolution: 0.001 %
offset: 0.03 %
settle: 20 ms
amps:
  ranges: [10 uA, 100 uA, 1 mA, 10 mA, 100 mA, 1 A, 3 A]
  set_range:
    - :SENS:FUNC "CURR:DC"
    - :SENS:CURR:RANG {value}
  get_range: :SENS:CURR:RANG?
  read: :READ?
volts:
  ranges: [1 V, 10 V]
  set_range:
    - :SENS:FUNC "VOLT:DC"
    - :SENS:VOLT:RANG {value}
  get_range: :SENS:VOLT:RANG?
  read: :READ?
