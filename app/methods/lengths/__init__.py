"""Status from lengths: its settings, checks, wording, tables and charts."""
