description: >
  The stable autoregressive voice with two ways to say each sound. It picks one of them at every
  moment.
family: autoregressive-mixture
base: ar-stable
components: 2
stability: roots
max_radius: 0.95
