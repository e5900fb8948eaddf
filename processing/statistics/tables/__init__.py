"""Each statistic as a keyed table, and the curves that its figure draws, beside the predictions."""
