"""Importing this says how to get hypothesis where it is missing, before another import fails."""

from importlib.util import find_spec

if find_spec("hypothesis") is None:
    raise ModuleNotFoundError(
        "coldchain_vrp.testing needs hypothesis: install the extra, with "
        "pip install '.[testing]' in the coldchain-vrp checkout"
    )
