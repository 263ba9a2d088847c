# Rigol DM858, which takes plain SCPI and not the DM3058's commands.
format: 1
like: scpi-meter
makers: Rigol
models: DM858*
