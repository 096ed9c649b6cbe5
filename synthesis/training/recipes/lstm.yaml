description: A recurrent network that remembers what it has said, and speaks as it goes with no smoothing step.
family: lstm
base: dnn
epochs: 10
