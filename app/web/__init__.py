"""What every subject's pages and API share: dependencies, rendering, errors and the settings form."""
