# A source meter in plain SCPI, for `like` and `model`. Keysight's own are in keysight-b2901a.
format: 1
like: scpi-meter
source_meter: yes
