# GW Instek GDM-8341 and GDM-8342, at the 0.5 A jack. The ranges, in fives, are assumed.
format: 1
like: gwinstek-gdm
makers: GW
models: [GDM834*, GDM-834*]
amps:
  ranges: [500 uA, 5 mA, 50 mA, 500 mA]
  set_range: CONF:CURR:DC {value}
  read: VAL1?
volts:
  ranges: [5 V, 50 V]
  set_range: CONF:VOLT:DC {value}
  read: VAL1?
