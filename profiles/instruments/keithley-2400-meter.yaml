# Keithley 2400-series source meters, used as a meter.
format: 1
like: keithley-meter
makers: Keithley
models: MODEL 24*
source_meter: yes
