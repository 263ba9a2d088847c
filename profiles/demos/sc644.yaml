# The tour that `benchctl demo sc644` loops.
format: 1
chip: sc644
settings:
  banks: 1-4/5-6
steps:
  - caption: A fade in from 0 mA, in the order that the datasheet asks for
  - set: {fade: 32 ms, main: 12 mA, leds: 1-6}
  - wait: 2 s
  - caption: Two banks, each with its own fade
  - set: {sub_fade: 32 ms}
  - repeat: 2
    steps:
      - set: {main: 1 mA, sub: 12 mA}
      - wait: 1200 ms
      - set: {main: 12 mA, sub: 1 mA}
      - wait: 1200 ms
  - caption: The LEDs regroup without a flash
  - set: {banks: 1-3/4-6}
  - wait: 900 ms
  - set: {banks: 1-2/3-6}
  - wait: 900 ms
  - set: {banks: 1-5/6}
  - wait: 900 ms
  - caption: LDO sequencing, each rail at its lowest voltage
  - set: {ldo2: 1.2 V}
  - wait: 600 ms
  - set: {ldo1: 1.5 V}
  - wait: 600 ms
  - set: {ldo3: 1.5 V}
  - wait: 600 ms
  - set: {ldo4: 1.5 V}
  - wait: 1200 ms
  - set: {ldo4: off, ldo3: off, ldo1: off, ldo2: off, main: 0 mA, sub: 0 mA}
  - wait: 1 s
