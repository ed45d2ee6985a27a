"""GeoJSON features that GDAL would pass over without a word."""

import json
import re
from contextlib import suppress
from typing import Any


def count_shapes(text: bytes) -> int:
    """About how many features the text holds: never fewer, and usually exactly."""
    return max(text.count(b'"geometry"'), text.count(b'"coordinates"'))


def _parsed(text: bytes) -> Any:
    """GDAL forgives a comma before a closing bracket."""
    try:
        return json.loads(text, strict=False)
    except ValueError:
        return json.loads(re.sub(rb",\s*(?=[\]}])", b"", text), strict=False)


def with_every_feature(text: bytes, n_read: int) -> bytes | None:
    """The collection with each member spelt as a feature, if it has more than the ``n_read`` that GDAL finds."""
    with suppress(ValueError, RecursionError, KeyError, TypeError):
        collection = _parsed(text)
        if len(collection["features"]) > n_read:
            collection["features"] = [_feature(member) for member in collection["features"]]
            return json.dumps(collection, ensure_ascii=False).encode()
    return None


def _feature(member: object) -> dict[str, object]:
    parts = {str(key).lower(): value for key, value in member.items()} if isinstance(member, dict) else {}
    bare = "coordinates" in parts or "geometries" in parts
    shape = member if bare else parts.get("geometry")
    named = {"id": parts["id"]} if "id" in parts else {}
    return {"type": "Feature", **named, "properties": parts.get("properties") or {}, "geometry": shape}
