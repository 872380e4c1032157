"""A record's values as the outputs give them."""

import math
from typing import Any

from ..features.analyses import Analysis
from ..features.registry import is_built_in

_AS_THEY_ARE = frozenset({str, int, bool, type(None)})
_DECIMALS = 4
_SIGNIFICANT = 8  # digits of a plugin's numbers, which may be of any size


def public(value: Any, analysis: Analysis) -> Any:
    """Rounded, and without the keys that start with _. JSON has no NaN, so that becomes null."""
    ours = is_built_in(analysis)

    def clean(item: Any) -> Any:
        if isinstance(item, float):
            if not math.isfinite(item):
                return None
            return round(item, _DECIMALS) if ours else float(f"{item:.{_SIGNIFICANT}g}")
        if isinstance(item, dict):
            return {
                key: each if type(each) in _AS_THEY_ARE else clean(each)
                for key, each in item.items()
                if str(key)[:1] != "_"
            }
        if isinstance(item, (list, tuple)):
            return [each if type(each) in _AS_THEY_ARE else clean(each) for each in item]
        return clean(item.tolist()) if hasattr(item, "tolist") else item

    return clean(value)
