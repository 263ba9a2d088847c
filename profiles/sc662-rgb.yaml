# Two RGB LEDs: red on the main bank, green on the sub bank and blue on the third.
format: 1
chip: sc662
board:
  leds: 1-6
  max_current: 20 mA
settings:
  banks: 1-2/3-4/5-6
  main: 18 mA
  sub: 6 mA
  third: 0.5 mA
  pump: 1 MHz
  leds: 1-6
steps:
  - ramp: {control: third, to: 12 mA, over: 1 s}
