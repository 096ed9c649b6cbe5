description: >
  The classic voice retrained on whole trajectories, so that it learns in the same way as it speaks.
family: trajectory
base: hsmm
