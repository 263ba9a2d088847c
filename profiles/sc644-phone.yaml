# A main and a sub display, with two rails. The steps dim and restore the main display.
format: 1
chip: sc644
board:
  leds: 1-6
  max_current: 20 mA
  max_ldo1: 2.8 V
  vin: 3.7 V
  led_vf: 3.2 V
settings:
  banks: 1-4/5-6
  main: 10 mA
  sub: 3 mA
  ldo1: 2.8 V
  ldo2: 1.8 V
  leds: 1-6
steps:
  - set: {fade: 16 ms}
  - repeat: 2
    steps:
      - set: {main: 2 mA}
      - wait: 500 ms
      - set: {main: 20 mA}
      - wait: 500 ms
