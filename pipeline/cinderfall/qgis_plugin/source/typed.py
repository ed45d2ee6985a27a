"""Settings as people type them into a dialog, or paste them from the manual."""

from __future__ import annotations

import re
from collections.abc import Iterator

_TYPOGRAPHY = str.maketrans("“”‘’\xa0\u3000＝", "\"\"''  =", "\u200b\ufeff")
_NAME = r"[\w-]+(?:\.[\w-]+)*"
_COMMENT = re.compile(r"""("[^"]*"|'[^']*')|(?:^|\s)#.*""")


def typed_settings(text: str) -> Iterator[tuple[str, str]]:
    """Each dotted name with its value as written. Raises ``ValueError`` with a line that is neither.

    As with --set, plain text needs no quotation marks. As in a scenario file, ``[fire]`` starts a section.
    """
    section = ""
    for written in text.translate(_TYPOGRAPHY).splitlines():
        line = _COMMENT.sub(lambda found: found[1] or "", written).strip()
        heading = re.fullmatch(rf"\[\s*({_NAME})\s*\]", line)
        setting = re.fullmatch(rf"(?:--set\s+)?({_NAME})\s*=\s*(.*)", line)
        if heading:
            section = heading[1] + "."
        elif setting:
            yield section + setting[1], setting[2]
        elif line:
            raise ValueError(line)
