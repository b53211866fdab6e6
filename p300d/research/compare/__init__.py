"""`p300d compare` runs several methods on the same folds, and reports how each did."""
