description: >
  The classic voice retrained so that the speech it generates is as close as it can be to the
  speaker's.
family: mge
base: hsmm
context_gv: true
