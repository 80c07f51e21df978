"""Results as files. Nothing here computes a statistic."""
