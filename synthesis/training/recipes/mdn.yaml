description: A neural network that also predicts how sure it is, as a mixture of Gaussians.
family: dnn
base: dnn
mixtures: 2
epochs: 3
learning_rate: 0.0007
