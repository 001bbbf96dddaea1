from typing import Any

KNOBS: dict[str, Any] = {}


def K(name: str, default: Any) -> Any:  # noqa: N802
    return KNOBS.get(name, default)
