description: A recurrent network that reads each sentence both forwards and backwards before it speaks.
family: lstm
base: dnn
bidirectional: true
dynamic: true
cells: 128
epochs: 12
