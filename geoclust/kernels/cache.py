"""A cache of compiled kernels that can only save time: whatever ails it, the kernel is compiled."""

from __future__ import annotations

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


class _Checksummed(CompileResultCacheImpl):
    """Damaged machine code can still unpickle, and would then crash the process."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        content = dumps(super().reduce(compiled))
        return zlib.crc32(content), content

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        if len(stored) != 2:
            return super().rebuild(context, stored)
        checksum, content = stored
        if zlib.crc32(content) != checksum:
            raise ValueError("The cached kernel is damaged.")
        return super().rebuild(context, pickle.loads(content))


class KernelCache(FunctionCache):
    """numba's cache of one kernel, for disks that fill up and machines that crash."""

    _impl_class = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            self._forget()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:  # the index is written first, and may now name another kernel's file
            self._forget()

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()
