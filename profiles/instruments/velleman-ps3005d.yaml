# Velleman's Korad.
format: 1
like: korad-ka3005p
makers: Velleman
models: PS3005D
pause: 530 ms  # V1.3 needs 450 ms more than a Korad after a setting or STATUS?
