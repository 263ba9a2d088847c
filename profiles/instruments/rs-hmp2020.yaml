# Rohde & Schwarz or HAMEG HMP2020.
format: 1
like: rs-hmp4040
makers: [HAMEG, Rohde]
models: HMP2020
channels: 2
