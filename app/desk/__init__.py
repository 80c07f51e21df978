"""The front page: every stock at a glance."""
