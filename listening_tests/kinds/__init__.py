"""The kinds of listening test, one module each. `registry` lists them."""
