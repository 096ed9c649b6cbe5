description: >
  The classic voice with its over-confidence corrected. Its most likely speech is the same, but its
  samples vary as much as the speaker does.
family: boosted
base: hsmm
