"""What the neural families share. Only `torch_network` and `fitting` import torch."""
