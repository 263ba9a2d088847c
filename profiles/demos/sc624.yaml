# The tour that `benchctl demo sc624` loops.
format: 1
chip: sc624
settings:
  leds: 1-4
steps:
  - caption: "SC624: a phone's backlight and its camera's two supplies, from one chip"
  - ramp: {control: main, to: 12 mA, over: 1500 ms}
  - wait: 2500 ms
  - caption: "One wire: SemWire picks any of 32 currents"
  - ramp: {control: main, to: 0.5 mA, over: 2500 ms}
  - wait: 1 s
  - caption: "Bit by bit: five bits of address and eight of data, on one wire"
  - set: {main: 12 mA}
    slowly: 9 s
  - wait: 2 s
  - caption: "Fades: one write, and the chip does the stepping"
  - set: {fade: 32 ms}
  - repeat: 2
    steps:
      - set: {main: 0.5 mA}
      - wait: 1200 ms
      - set: {main: 12 mA}
      - wait: 1200 ms
  - caption: "Two rails: LDO2 and then LDO1, and off in reverse"
  - set: {ldo2: 1.5 V}
  - wait: 1 s
  - set: {ldo1: 2.5 V}
  - wait: 1500 ms
  - set: {ldo1: off}
  - wait: 700 ms
  - set: {ldo2: off}
  - wait: 700 ms
  - caption: "Battery runs down: the pump changes mode, and the LEDs hold their current"
  - vin: {to: 3 V, over: 4 s}
  - wait: 2 s
  - vin: {to: 3.7 V, over: 3 s}
  - wait: 1 s
