"""Many scenarios on one network, on this machine or a Dask cluster."""
