"""Rules that change speed alone, one to a file. `order.py` lists them."""
