# Rigol DP811 and DP813. The figures are assumed, as for the DP821.
format: 1
like: rigol-dp821
makers: Rigol
models: [DP811, DP811A, DP813, DP813A]
channels: 1
