"""Do one job for many sources: in worker processes, on this machine or on a Dask cluster."""
