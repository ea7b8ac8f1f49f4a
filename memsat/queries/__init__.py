"""The questions that memsat answers, one file each. `memsat` itself exports them."""
