"""Status from lengths: its pages and routes."""
