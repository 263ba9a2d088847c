# Rigol DP2031. Its figures are assumed to be no coarser than the DP832's.
format: 1
like: rigol-dp832
makers: Rigol
models: DP2031
requires:
  - ask: :OUTP:PAIR?
    yes: OFF
    otherwise: has its channels in series or in parallel. Set it to independent mode.
