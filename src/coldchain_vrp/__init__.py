"""Plan a day of refrigerated deliveries through traffic, and prove the plan."""

from coldchain_vrp import _lazy, _wiring  # noqa: F401

# The public names are listed in __init__.pyi. Each loads on first use, so the command starts fast.
__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
