"""Status from the lengths of the catch: the spawning potential ratio, and ICES's indicators."""
