"""TOML files."""

import hashlib
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any


def read_toml(path: str | Path) -> tuple[dict[str, Any], str]:
    data = Path(path).read_bytes()
    return tomllib.loads(data.decode("utf-8-sig"), parse_float=Decimal), hashlib.sha256(
        data
    ).hexdigest()
