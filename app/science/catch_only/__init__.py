"""CMSY++ (Froese et al. 2023): a stock assessment from catches alone."""
