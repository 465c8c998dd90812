"""What is built on many fits: tests, intervals, rankings and simulations."""
