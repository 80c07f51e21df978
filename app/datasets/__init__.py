"""Uploads, and the numbered data versions that they become."""
