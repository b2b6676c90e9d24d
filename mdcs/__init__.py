"""Minimal d-cut-sets: the smallest combinations of failures that leave a network short of d.

`__init__.pyi` lists the whole public interface. Each name is imported when it is first used, so
that the command line starts at once.
"""

import lazy_loader as _lazy_loader

__version__ = "1.1.0"
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
