# Keithley 2400 and 2401, as a supply.
format: 1
kind: supply
makers: Keithley
models: [MODEL 2400, MODEL 2401]
requires:
  - ask: :SOUR:FUNC?
    yes: VOLT
    only_while_on: yes
    otherwise: is on as a current source. Switch its output off.
set_up: :SOUR:FUNC VOLT
settle: 20 ms  # assumed
voltage:
  set: :SOUR:VOLT:LEV {value}
  get: :SOUR:VOLT:LEV?
  step: 1 mV
current_limit:
  set: :SENS:CURR:PROT {value}
  get: :SENS:CURR:PROT?
  step: 0.1 mA
switch_on: :OUTP 1
switch_off: :OUTP 0
is_on:
  ask: :OUTP?
  yes: [ON, 1]
  no: [OFF, 0]
in_current_limit:
  ask: :SENS:CURR:PROT:TRIP?
  yes: 1
  no: 0
volts:
  before:
    - :SENS:FUNC "VOLT"
    - :FORM:ELEM VOLT,CURR
  ask: :READ?
  only_while_on: yes
  resolution: 1 mV  # assumed
amps:
  before:
    - :SENS:FUNC "CURR"
    - :FORM:ELEM VOLT,CURR
  ask: :READ?
  field: 2
  only_while_on: yes
  resolution: 10 uA  # assumed
  offset: 50 uA  # assumed
