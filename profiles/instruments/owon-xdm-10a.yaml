# OWON XDM1041 and its kin, with the lead in the 10 A jack. Give it as `model`.
format: 1
like: owon-xdm
amps:
  ranges: 5 A
  set_range: CONF:CURR:DC {value}
  read: MEAS1?
