# Four backlight LEDs and an RGB indicator, each with its own level.
format: 1
chip: sc620
board:
  leds: 1-7
  max_current: 20 mA
settings:
  gain: 500 uA
  led1: 15 mA
  led2: 15 mA
  led3: 15 mA
  led4: 15 mA
  led5: 8 mA
  led6: 4 mA
  led7: 1.5 mA
  leds: 1-7
