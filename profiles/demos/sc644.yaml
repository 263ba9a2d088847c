# The tour that `benchctl demo sc644` loops.
format: 1
chip: sc644
settings:
  banks: 1-4/5-6
steps:
  - caption: "SC644: backlights for a phone's two displays, and four LDOs beside them"
  - set: {fade: 32 ms, main: 12 mA, leds: 1-6, sub: 6 mA}
  - wait: 4 s
  - caption: "Two banks: each has its own current and its own fade"
  - set: {sub_fade: 32 ms}
  - repeat: 2
    steps:
      - set: {main: 1 mA, sub: 12 mA}
      - wait: 1200 ms
      - set: {main: 12 mA, sub: 1 mA}
      - wait: 1200 ms
  - caption: "Regrouping: LEDs move between the banks without a flash"
  - set: {banks: 1-3/4-6}
  - wait: 900 ms
  - set: {banks: 1-2/3-6}
  - wait: 900 ms
  - set: {banks: 1-5/6}
  - wait: 900 ms
  - set: {banks: 1-4/5-6, fade: off, sub_fade: off, main: 1 mA}
  - caption: "Count the pulses: N + 1 rising edges mean N, for the address, then the data"
  - set: {main: 12 mA}
    slowly: 9 s
  - wait: 2 s
  - caption: "Battery runs down: the pump changes mode, and the LEDs hold their current"
  - vin: {to: 3 V, over: 4 s}
  - wait: 2 s
  - vin: {to: 3.7 V, over: 3 s}
  - wait: 1 s
  - caption: "Four rails: the LDOs come up in turn, each at its lowest voltage"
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
