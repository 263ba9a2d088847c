# Keithley 2700 and 2701. The list of ranges is assumed.
format: 1
like: keithley-2000
makers: Keithley
models: [MODEL 2700, MODEL 2701]
amps:
  ranges: [20 mA, 100 mA, 1 A, 3 A]
  set_range:
    - :SENS:FUNC "CURR:DC"
    - :SENS:CURR:RANG {value}
  get_range: :SENS:CURR:RANG?
  read: :READ?
