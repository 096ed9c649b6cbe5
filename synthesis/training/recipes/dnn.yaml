description: A deep neural network takes the place of the decision trees, and predicts every moment afresh.
family: dnn
base: hsmm
epochs: 8
