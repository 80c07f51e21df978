"""One age-structured model for catches, indices, lengths, size classes and ages together."""
