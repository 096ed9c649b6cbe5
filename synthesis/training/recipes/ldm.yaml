description: >
  A linear dynamical model: a hidden state glides towards each sound's target, so the voice is
  smooth without looking ahead.
family: ldm
base: hsmm
