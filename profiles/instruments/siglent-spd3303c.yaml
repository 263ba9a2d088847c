# Siglent SPD3303C, on USB. It is set in the SPD3303X-E's steps, and its offset is assumed alike.
format: 1
like: siglent-spd3303x-e
makers: Siglent
models: SPD3303C
