# Keysight E36311A.
format: 1
like: keysight-e36312a
makers: Keysight
models: E36311A
refused_channels: {3: is negative}
