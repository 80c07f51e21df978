"""What the tabs of one method share: its latest run, and the way to start another."""
