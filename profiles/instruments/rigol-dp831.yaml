# Rigol DP831. Its figures are assumed to be the DP832's.
format: 1
like: rigol-dp832
makers: Rigol
models: [DP831, DP831A]
refused_channels: {3: is negative}
