"""Generate, simulate and size FPGA processors that solve linear systems exactly.

The names in `__all__` are the public surface. The subpackages behind them may change.
"""

import lazy_loader

__version__ = "0.4.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
