"""Opens results so that no two threads are ever inside NetCDF, which is not thread-safe."""

import os
import sys
import threading
from typing import Any

import xarray as xr
from xarray.backends.locks import HDF5_LOCK, NETCDFC_LOCK, combine_locks


class _LibraryLock:
    """xarray's lock and the compiled module's together, since both may load one NetCDF library.

    It is reentrant, so that it can be held over the whole of an opening. xarray itself locks only
    parts of that, and reads the attributes unguarded.
    """

    def __init__(self) -> None:
        self._owner = threading.RLock()
        self._held: list[list[Any]] = []  # what each nested acquisition took

    def acquire(self, blocking: bool = True) -> bool:
        if not self._owner.acquire(blocking):
            return False
        taken: list[Any] = []
        acquired = False
        try:
            for lock in [] if self._held else self._shared_locks():
                if not lock.acquire(blocking):
                    return False
                taken.append(lock)
            self._held.append(taken)
            acquired = True
            return True
        finally:
            if not acquired:
                self._release(taken)

    def release(self) -> None:
        self._release(self._held.pop())

    def _release(self, taken: list[Any]) -> None:
        for lock in reversed(taken):
            lock.release()
        self._owner.release()

    @staticmethod
    def _shared_locks() -> list[Any]:
        # Pictures are drawn without the compiled module.
        core = sys.modules.get(f"{__package__}._core")
        mutexes = [core.netcdf_mutex()] if core and hasattr(core, "netcdf_mutex") else []
        return [combine_locks([NETCDFC_LOCK, HDF5_LOCK]), *mutexes]

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *_: object) -> None:
        self.release()

    def __reduce__(self) -> str:
        """A dataset that is sent to another process takes that process's lock."""
        return "LOCK"


LOCK = _LibraryLock()


def open_result(path: str | os.PathLike[str], *, decode_times: bool) -> xr.Dataset:
    """Its values are read as they are needed, under the same lock."""
    with LOCK:
        return xr.open_dataset(path, engine="netcdf4", decode_times=decode_times, lock=LOCK)


def load_result(path: str | os.PathLike[str], *, decode_times: bool) -> xr.Dataset:
    with LOCK, open_result(path, decode_times=decode_times) as result:
        return result.load()
