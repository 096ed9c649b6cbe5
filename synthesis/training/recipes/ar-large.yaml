description: The autoregressive voice with a shorter memory and larger decision trees.
family: autoregressive
base: hsmm
depth: 2
mdl_factor: 0.18
# With leaves as small as the default allows, about one sentence in fifty diverged.
min_occupancy: 40
prior_frames: 0.1
