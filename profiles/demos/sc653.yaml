# The tour that `benchctl demo sc653` loops.
format: 1
chip: sc653
settings:
  leds: 1-4
  enl1: off
  enl2: off
steps:
  - caption: Fades, timed by the chip
  - set: {fade: 32 ms}
  - repeat: 2
    steps:
      - set: {main: 12 mA}
      - wait: 1200 ms
      - set: {main: 1 mA}
      - wait: 1200 ms
  - caption: An LDO with a voltage set stays off while its ENL pin is low
  - set: {ldo1: 1.5 V, ldo2: 1.2 V}
  - wait: 2 s
  - caption: LDO sequencing by pin, with no traffic on the bus
  - set: {enl2: on}
  - wait: 1 s
  - set: {enl1: on}
  - wait: 1500 ms
  - set: {enl1: off}
  - wait: 700 ms
  - set: {enl2: off}
  - wait: 700 ms
