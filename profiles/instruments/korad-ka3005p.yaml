# Korad KA3005P, also sold by RND. It is not SCPI, and has no line ends.
format: 1
kind: supply
makers: [Korad, RND]
models: [KA3005P, KD3005P, KA6003P, KD6005P]
reply_bytes: 5
pause: 80 ms
settle: 300 ms  # assumed
voltage:
  set: VSET1:{value}
  get: VSET1?
  step: 10 mV
  digits: 00.00
current_limit:
  set: ISET1:{value}
  get: ISET1?
  step: 1 mA
  digits: 0.000
switch_on: OUT1  # the digit is the state, and not a channel
switch_off: OUT0
is_on:
  ask: STATUS?
  reply: byte
  bit: 6
in_current_limit:
  ask: STATUS?
  reply: byte
  bit: 0
  when: clear
volts:
  ask: VOUT1?
  resolution: 10 mV
amps:
  ask: IOUT1?
  resolution: 1 mA
  offset: 10 mA  # assumed
