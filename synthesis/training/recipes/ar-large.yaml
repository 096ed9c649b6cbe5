description: The autoregressive voice with a shorter memory and larger decision trees.
family: autoregressive
base: hsmm
depth: 2
mdl_factor: 0.18
