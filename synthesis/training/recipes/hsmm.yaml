description: >
  The classic statistical voice: each sound is five steady states, chosen by decision trees and
  joined smoothly.
family: hsmm
