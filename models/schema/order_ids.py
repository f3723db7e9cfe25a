"""The ids of production orders. ERPs keep them, so their form must never change."""

import base64
import hashlib
import json

_LETTERS = 12  # 60 bits


def order_id(machine: str, period: str, product: str) -> str:
    digest = hashlib.sha256(json.dumps([machine, period, product]).encode()).digest()
    return f"LW-{base64.b32encode(digest[:10]).decode()[:_LETTERS]}"
