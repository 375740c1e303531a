"""Ways to see and doubt a result: simulation, audit, plots and renderings."""
