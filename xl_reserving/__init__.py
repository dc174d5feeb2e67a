"""Non-life claims reserving for Excel. The worksheet functions are in `xl_reserving.functions`."""

from xl_reserving.engine.core.errors import ReservingError

__version__ = "1.1.0"
__all__ = ["ReservingError", "__version__"]
