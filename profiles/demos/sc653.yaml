# The tour that `benchctl demo sc653` loops.
format: 1
chip: sc653
settings:
  leds: 1-4
  enl1: off
  enl2: off
steps:
  - caption: "SC653: a phone's backlight, and two LDOs that their own pins can switch"
  - ramp: {control: main, to: 12 mA, over: 1500 ms}
  - wait: 2500 ms
  - caption: "Fades: one write, and the chip does the stepping"
  - set: {fade: 32 ms}
  - repeat: 2
    steps:
      - set: {main: 1 mA}
      - wait: 1200 ms
      - set: {main: 12 mA}
      - wait: 1200 ms
  - set: {main: 1 mA}
  - wait: 1200 ms
  - set: {fade: off}
  - caption: "Count the pulses: N + 1 rising edges mean N, for the address, then the data"
  - set: {main: 12 mA}
    slowly: 9 s
  - wait: 2 s
  - caption: "Battery runs down: the pump changes mode, and the LEDs hold their current"
  - vin: {to: 3 V, over: 4 s}
  - wait: 2 s
  - vin: {to: 3.7 V, over: 3 s}
  - wait: 1 s
  - caption: "Set, but held: an LDO with a voltage stays off while its ENL pin is low"
  - set: {ldo1: 1.5 V, ldo2: 1.2 V}
  - wait: 3 s
  - caption: "Rails by pin: the LDOs come up in turn, with no traffic on the bus"
  - set: {enl2: on}
  - wait: 1 s
  - set: {enl1: on}
  - wait: 1500 ms
  - set: {enl1: off}
  - wait: 700 ms
  - set: {enl2: off}
  - wait: 700 ms
