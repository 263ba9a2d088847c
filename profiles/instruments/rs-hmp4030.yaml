# Rohde & Schwarz or HAMEG HMP2030 and HMP4030.
format: 1
like: rs-hmp4040
makers: [HAMEG, Rohde]
models: [HMP2030, HMP4030]
channels: 3
