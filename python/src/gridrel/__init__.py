"""The reliability of power grids: who loses supply, which lines matter, what an outage risks.

>>> import gridrel
>>> result = gridrel.analyze(gridrel.example("ikrpn"), target="Rezgare")
>>> result.components.index[0]
'2'

Each command of `gridrel` is a function of the same name, and each option a keyword with `_` for `-`.
The package is under GPL-3.0, because it links the `dot-parser` crate, which is under the GPL.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ._core import VERSION as _VERSION

__version__: str = _VERSION

# The command starts through this package too, and should not wait for pandas.
if TYPE_CHECKING:
    from ._api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            api = _import_module("._api", __name__)
            if name == "__all__" or name in api.__all__:
                return getattr(api, name)
        raise AttributeError(f"module 'gridrel' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*_import_module("._api", __name__).__all__, "__version__"]
