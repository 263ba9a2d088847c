# Fluke 8845A and 8846A, with the lead in the 10 A jack. Give it as `model`.
format: 1
like: fluke-8845a
amps:
  ranges: [1 A, 3 A]
  set_range: CONF:CURR:DC {value}
  get_range: CURR:DC:RANG?
  read: READ?
