# The tour that `benchctl demo sc620` loops.
format: 1
chip: sc620
settings:
  gain: 250 uA
  led1: 10 mA
  led2: 10 mA
  led3: 10 mA
  led4: 10 mA
  led5: 10 mA
  led6: 10 mA
  led7: 10 mA
  led8: 10 mA
steps:
  - caption: "SC620: eight current sinks for backlights and indicators, each set by itself"
  - set: {leds: 1}
  - wait: 200 ms
  - set: {leds: 1-2}
  - wait: 200 ms
  - set: {leds: 1-3}
  - wait: 200 ms
  - set: {leds: 1-4}
  - wait: 200 ms
  - set: {leds: 1-5}
  - wait: 200 ms
  - set: {leds: 1-6}
  - wait: 200 ms
  - set: {leds: 1-7}
  - wait: 200 ms
  - set: {leds: 1-8}
  - wait: 200 ms
  - wait: 2500 ms
  - caption: "A chaser: one enable register, written over I2C"
  - repeat: 3
    steps:
      - set: {leds: 1}
      - wait: 110 ms
      - set: {leds: 2}
      - wait: 110 ms
      - set: {leds: 3}
      - wait: 110 ms
      - set: {leds: 4}
      - wait: 110 ms
      - set: {leds: 5}
      - wait: 110 ms
      - set: {leds: 6}
      - wait: 110 ms
      - set: {leds: 7}
      - wait: 110 ms
      - set: {leds: 8}
      - wait: 110 ms
      - set: {leds: 7}
      - wait: 110 ms
      - set: {leds: 6}
      - wait: 110 ms
      - set: {leds: 5}
      - wait: 110 ms
      - set: {leds: 4}
      - wait: 110 ms
      - set: {leds: 3}
      - wait: 110 ms
      - set: {leds: 2}
      - wait: 110 ms
  - caption: "Eight levels: each sink has its own current"
  - set: {leds: all, led1: 1 mA, led2: 2 mA, led3: 3 mA, led4: 4 mA, led5: 6 mA, led6: 8 mA}
  - wait: 2 s
  - caption: "One gain: a single register scales them all"
  - ramp: {control: gain, to: 31.25 uA, over: 1500 ms}
  - ramp: {control: gain, to: 250 uA, over: 1500 ms}
  - wait: 1 s
  - caption: "Bit by bit: the chip's address, a register and its data, each acknowledged"
  - set: {leds: '1,3,6,8'}
    slowly: 9 s
  - wait: 2 s
