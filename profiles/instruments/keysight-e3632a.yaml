# HP, Agilent and Keysight E3632A, and E3640A to E3645A. Figures are assumed, on the coarse side.
format: 1
kind: supply
makers: [Hewlett, Agilent, Keysight]
models: [E3632A, E3640A, E3641A, E3642A, E3643A, E3644A, E3645A]
serial: {baud: 9600, stop_bits: 2, flow_control: dtr_dsr}
error_queue: SYST:ERR?
voltage:
  set: VOLT {value}
  get: VOLT?
  step: 5 mV
current_limit:
  set: CURR {value}
  get: CURR?
  step: 1 mA
switch_on: OUTP ON
switch_off: OUTP OFF
is_on:
  ask: OUTP?
  yes: [ON, 1]
  no: [OFF, 0]
in_current_limit:
  ask: STAT:QUES:COND?
  bit: 0
volts:
  ask: MEAS:VOLT?
  resolution: 5 mV
amps:
  ask: MEAS:CURR?
  resolution: 1 mA
  offset: 10 mA
over_voltage:  # a trip shorts the output, and leaves its switch on
  set: VOLT:PROT {value}
  get: VOLT:PROT?
  step: 100 mV
  switch_on: VOLT:PROT:STAT ON
  is_on:
    ask: VOLT:PROT:STAT?
    yes: 1
    no: 0
  tripped:
    ask: VOLT:PROT:TRIP?
    yes: 1
    no: 0
  clear: VOLT:PROT:CLE
