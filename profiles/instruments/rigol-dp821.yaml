# Rigol DP821 and DP822. The figures for current are assumed, on the coarse side.
format: 1
like: rigol-dp832
makers: Rigol
models: [DP821, DP821A, DP822, DP822A]
channels: 2
current_limit:
  set: :SOUR:CURR {value}
  get: :SOUR:CURR?
  step: 10 mA
amps:
  ask: :MEAS:CURR?
  resolution: 10 mA
  offset: 10 mA
