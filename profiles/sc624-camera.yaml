# A backlight, with a camera's analogue and core rails.
format: 1
chip: sc624
board:
  leds: 1-4
  max_current: 20 mA
  max_ldo1: 2.8 V
  max_ldo2: 1.8 V
settings:
  ldo2: 1.8 V
  ldo1: 2.8 V
  main: 12 mA
  leds: 1-4
