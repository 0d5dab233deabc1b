"""`front.tmaa`: what the commands do, on a front in memory."""

import xarray as xr


@xr.register_dataset_accessor("tmaa")
class FrontAccessor:
    def __init__(self, front: xr.Dataset) -> None:
        self._front = front
