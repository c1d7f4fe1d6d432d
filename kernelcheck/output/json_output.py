"""The data of a view as JSON."""

import json
import math
from collections.abc import Mapping
from typing import Any

from kernelcheck.output.blocks import Data


def json_text(data: Data) -> str:
    return json.dumps(json_value(data), indent=2) + "\n"


def json_value(value: Any) -> Any:
    """JSON has no infinities, so they are null. An exact value or a range is a string that SymPy reads."""
    match value:
        case None | bool() | int():
            return value
        case float():
            return value if math.isfinite(value) else None
        case Mapping():
            return {str(key): json_value(item) for key, item in value.items()}
        case tuple() | list():
            return list(map(json_value, value))
    return json_value(value.tolist()) if hasattr(value, "tolist") else str(value)
