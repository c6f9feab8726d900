"""From measures to a score, or to the reason why there can be none."""
