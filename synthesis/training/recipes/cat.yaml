description: >
  Several decision trees whose sounds are added up: one that all its speakers share, and one for
  each of them, so that it can speak as any of them or in between.
family: cat
base: hsmm
