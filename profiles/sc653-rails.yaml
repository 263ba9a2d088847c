# Two rails that are set first and then switched by their pins, core before I/O.
format: 1
chip: sc653
board:
  leds: 1-4
  max_ldo1: 2.8 V
  max_ldo2: 1.5 V
settings:
  enl1: off
  enl2: off
  ldo1: 2.8 V
  ldo2: 1.2 V
  main: 8 mA
  leds: 1-4
steps:
  - set: {enl2: on}
  - wait: 10 ms
  - set: {enl1: on}
  - wait: 1 s
