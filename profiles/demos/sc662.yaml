# The tour that `benchctl demo sc662` loops.
format: 1
chip: sc662
settings:
  banks: 1-2/3-4/5-6
  leds: 1-6
steps:
  - caption: A smooth fade on the main bank, through levels that no code selects
  - set: {fade: 6 ms}
  - repeat: 2
    steps:
      - set: {main: 12 mA}
      - wait: 900 ms
      - set: {main: 0 mA}
      - wait: 900 ms
  - set: {fade: off, main: 12 mA}
  - caption: RGB mixing, with red (main) to yellow to green (sub)
  - ramp: {control: sub, to: 12 mA, over: 1500 ms}
  - ramp: {control: main, to: 0 mA, over: 1500 ms}
  - caption: Green to cyan to blue (third)
  - ramp: {control: third, to: 12 mA, over: 1500 ms}
  - ramp: {control: sub, to: 0 mA, over: 1500 ms}
  - caption: Blue to magenta to white
  - ramp: {control: main, to: 12 mA, over: 1500 ms}
  - ramp: {control: sub, to: 12 mA, over: 1500 ms}
  - wait: 1 s
