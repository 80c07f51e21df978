"""Arrays in, typed results out. Knows no database, web or queue."""
