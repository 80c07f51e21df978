"""The age-structured model: its pages and routes."""
