"""Doing work elsewhere: in processes of our own, or on a Dask cluster. It serves `compare` and `train`."""
