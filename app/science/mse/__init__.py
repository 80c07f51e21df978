"""Management strategy evaluation, and catch limits from the same procedures on real data.

Arrays have the simulation as their last axis, so that the compiled loops work on several simulations at once.
"""
