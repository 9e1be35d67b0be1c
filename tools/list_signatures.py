"""Lists the types that the kernels are called with: python -m tools.list_signatures"""

import io
import tempfile
from contextlib import chdir, redirect_stdout
from unittest.mock import patch

from geobundle._bridge.warm_up import warm_up
from geobundle._core.kernels import signatures
from geobundle._core.kernels.cache import KernelCache


def signatures_in_use() -> list[str]:
    """Call before any kernel has run."""
    load = KernelCache.load_overload
    with (
        tempfile.TemporaryDirectory() as scratch,
        chdir(scratch),
        redirect_stdout(io.StringIO()),
        patch.object(KernelCache, "load_overload", autospec=True, side_effect=load) as spy,
    ):
        warm_up()
    asked = (call.args for call in spy.call_args_list)
    return sorted({signatures.as_line(cache.kernel, arguments) for cache, arguments, _ in asked})


if __name__ == "__main__":
    signatures.LIST.write_text("\n".join(signatures_in_use()) + "\n", encoding="utf-8")
