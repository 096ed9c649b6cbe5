description: >
  An autoregressive voice in which every sound settles instead of running away, however long it
  is held.
family: autoregressive-stable
base: hsmm
alignments: posteriors
mdl_factor: 0.33
stability: roots
max_radius: 0.95
