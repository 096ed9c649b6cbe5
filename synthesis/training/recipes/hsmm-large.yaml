description: The classic voice with larger decision trees, so finer shades of each sound.
family: hsmm
base: hsmm
mdl_factor: 0.35
rounds: 1
