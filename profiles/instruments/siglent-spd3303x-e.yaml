# Siglent SPD3303X-E, which is ten times coarser than the SPD3303X.
format: 1
like: siglent-spd3303x
makers: Siglent
models: SPD3303X-E
voltage:
  set: CH{channel}:VOLT {value}
  get: CH{channel}:VOLT?
  step: 10 mV
current_limit:
  set: CH{channel}:CURR {value}
  get: CH{channel}:CURR?
  step: 10 mA
volts:
  ask: MEAS:VOLT? CH{channel}
  resolution: 10 mV
amps:
  ask: MEAS:CURR? CH{channel}
  resolution: 10 mA
  offset: 20 mA
