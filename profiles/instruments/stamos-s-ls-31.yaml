# Stamos's Korad, whose identity names no maker.
format: 1
like: korad-ka3005p
makers: S-LS-31
models: S-LS-31
