# The tour that `benchctl demo sc624` loops.
format: 1
chip: sc624
settings:
  leds: 1-4
steps:
  - caption: SemWire sets 32 currents over one wire
  - ramp: {control: main, to: 12 mA, over: 2500 ms}
  - caption: With fade on, one write and the chip does the stepping
  - set: {fade: 32 ms}
  - repeat: 2
    steps:
      - set: {main: 0.5 mA}
      - wait: 1200 ms
      - set: {main: 12 mA}
      - wait: 1200 ms
  - caption: LDO sequencing, LDO2 and then LDO1, off in reverse
  - set: {ldo2: 1.5 V}
  - wait: 1 s
  - set: {ldo1: 2.5 V}
  - wait: 1500 ms
  - set: {ldo1: off}
  - wait: 700 ms
  - set: {ldo2: off}
  - wait: 700 ms
