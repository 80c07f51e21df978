"""Cohort analysis of catch at age or of exports by size class (CeDePesca 2014), and plans to rebuild the stock."""
