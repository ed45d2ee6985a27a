"""Results kept on disk under the hash of what made them. A cache can be lost or damaged but never fails a run."""

import hashlib
import json
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from platformdirs import user_cache_dir

_FORMAT_VERSION = 1


def content_key(*parts: Any) -> str:
    """The SHA-256 of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Cache:
    """One JSON file for each key. With no ``folder``, nothing is kept."""

    folder: Path | None

    @classmethod
    def of_user(cls, topic: str) -> "Cache":
        """Under CINDERFALL_CACHE if that is set, else where the system keeps this user's caches."""
        root = os.environ.get("CINDERFALL_CACHE") or user_cache_dir("cinderfall", appauthor=False)
        return cls(Path(os.path.expanduser(root), topic))

    def get(self, key: str) -> Any:
        """The value, or None where it is absent or does not match its checksum."""
        if self.folder:
            with suppress(OSError, ValueError, LookupError, TypeError):
                entry = json.loads((self.folder / f"{key}.json").read_bytes())
                if entry["sha256"] == content_key(_FORMAT_VERSION, key, entry["value"]):
                    return entry["value"]
        return None

    def put(self, key: str, value: Any) -> None:
        if not self.folder:
            return
        checksum = content_key(_FORMAT_VERSION, key, value)
        text = json.dumps({"format_version": _FORMAT_VERSION, "sha256": checksum, "value": value})
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            descriptor, draft = tempfile.mkstemp(".tmp", dir=self.folder)
            try:
                with open(descriptor, "w", encoding="ascii") as file:
                    file.write(text)
                os.replace(draft, self.folder / f"{key}.json")
            finally:
                Path(draft).unlink(missing_ok=True)
