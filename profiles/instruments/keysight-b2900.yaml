# Keysight B2900 source meters, used as a meter.
format: 1
like: scpi-meter
makers: [Keysight, Agilent]
models: B29*
source_meter: yes
