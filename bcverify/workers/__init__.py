"""Runs any task: in this process, in worker processes or on Dask."""
