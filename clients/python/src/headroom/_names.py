"""Names for scopes and ids, made from any text."""

import re
import unicodedata
from urllib.parse import unquote


def escape_name(text: str) -> str:
    """Makes a segment of a scope's path, or an id. Each byte that can't stand there, and ~, is written as ~XX."""
    return "".join(
        "".join(f"~{byte:02X}" for byte in character.encode())
        if text in (".", "..") or (index == 0 and character == "$") or _needs_escape(character)
        else character
        for index, character in enumerate(text)
    )


def unescape_name(name: str) -> str:
    """Gives back the text that `escape_name` was given. Raises `ValueError` if there is none."""
    if re.search("~(?![0-9A-Fa-f]{2})", name):
        raise ValueError(f"{name!r} is not an escaped name: each ~ must be followed by two hexadecimal digits.")
    return unquote(name.replace("%", "%25").replace("~", "%"), errors="strict")


def _needs_escape(character: str) -> bool:
    # Half of a surrogate pair (Cs) is listed so that encoding it fails.
    return (
        character in "/\\%:~\U0010ffff" or character.isspace() or unicodedata.category(character) in ("Cc", "Cf", "Cs")
    )
