# The tour that `benchctl demo sc662` loops.
format: 1
chip: sc662
settings:
  banks: 1-2/3-4/5-6
  leds: 1-6
steps:
  - caption: "SC662: six LEDs in up to three banks, for backlights or coloured light"
  - ramp: {control: main, to: 12 mA, over: 700 ms}
  - ramp: {control: sub, to: 12 mA, over: 700 ms}
  - ramp: {control: third, to: 12 mA, over: 700 ms}
  - wait: 2 s
  - caption: "A smooth fade: the main bank passes through levels that no code selects"
  - set: {sub: 0 mA, third: 0 mA, main: 0 mA}
  - set: {fade: 6 ms}
  - repeat: 2
    steps:
      - set: {main: 12 mA}
      - wait: 900 ms
      - set: {main: 0 mA}
      - wait: 900 ms
  - set: {fade: off, main: 12 mA}
  - caption: "Red to green: main is red and sub is green, and together they make yellow"
  - ramp: {control: sub, to: 12 mA, over: 1500 ms}
  - ramp: {control: main, to: 0 mA, over: 1500 ms}
  - caption: "Green to blue: third is blue, and on the way is cyan"
  - ramp: {control: third, to: 12 mA, over: 1500 ms}
  - ramp: {control: sub, to: 0 mA, over: 1500 ms}
  - caption: "Blue to white: red makes it magenta, and green makes it white"
  - ramp: {control: main, to: 12 mA, over: 1500 ms}
  - ramp: {control: sub, to: 12 mA, over: 1500 ms}
  - wait: 1 s
  - caption: "Count the pulses: N + 1 rising edges mean N, for the address, then the data"
  - set: {main: 0 mA}
  - set: {main: 12 mA}
    slowly: 9 s
  - wait: 2 s
  - caption: "Battery runs down: the pump changes mode, and the LEDs hold their current"
  - vin: {to: 3 V, over: 4 s}
  - wait: 2 s
  - vin: {to: 3.7 V, over: 3 s}
  - wait: 1 s
