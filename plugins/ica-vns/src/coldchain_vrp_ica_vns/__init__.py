"""The strategy `ica-vns`, for coldchain-vrp."""

from coldchain_vrp_ica_vns.strategy import IcaVns

__all__ = ["IcaVns"]
