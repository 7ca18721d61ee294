"""What the models of a declared disease share: keys, counters, doses and notices."""
