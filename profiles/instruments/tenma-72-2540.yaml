# Tenma's one-channel Korads.
format: 1
like: korad-ka3005p
makers: Tenma
models: [72-2535, 72-2540, 72-2545, 72-2550, 72-2705, 72-2710, 72-2930, 72-2940]
pause: 200 ms
