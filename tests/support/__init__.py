"""Real servers, clients and a browser for the tests and the benchmarks."""
