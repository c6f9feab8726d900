"""From samples as received to evenly sampled signals, with what was wrong with them."""
