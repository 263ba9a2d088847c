# Any other Keithley meter. Its range is not asked back.
format: 1
kind: meter
makers: Keithley
# Assumed, not from a data sheet: the next three figures and the list of ranges.
resolution: 0.01 %
offset: 0.1 %
settle: 50 ms
amps:
  ranges: [100 uA, 1 mA, 10 mA, 100 mA, 1 A, 3 A]
  set_range:
    - :SENS:FUNC "CURR:DC"
    - :SENS:CURR:RANG {value}
  read: :READ?
volts:
  ranges: [1 V, 10 V]
  set_range:
    - :SENS:FUNC "VOLT:DC"
    - :SENS:VOLT:RANG {value}
  read: :READ?
