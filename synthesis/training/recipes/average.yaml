description: >
  The classic voice, trained to lie between several speakers. It is a starting point for
  adaptation.
family: average
