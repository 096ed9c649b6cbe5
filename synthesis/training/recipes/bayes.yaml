description: >
  The classic voice learnt by Bayesian inference: it allows for its own uncertainty, and chooses the
  size of its decision trees itself.
family: bayes
base: hsmm
context_gv: true
