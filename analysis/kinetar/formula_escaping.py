"""Escapes text that a spreadsheet would run as a formula, and restores it when a table is read."""

import re

# A spreadsheet may split cells at semicolons or tabs instead of commas, so a formula can also start
# after one of those, or after a line break.
_CELL_START, _FORMULA = r"(^|[;\t\r\n])", r'([ "]*[=+\-@\uff1d\uff0b\uff0d\uff20])'
_UNESCAPED = re.compile(_CELL_START + _FORMULA)
_ESCAPED = re.compile(f"{_CELL_START}'{_FORMULA}")


def escape_formulas(text: str) -> str:
    """Return `text` with an apostrophe before whatever a spreadsheet would run as a formula."""
    return _UNESCAPED.sub(r"\1'\2", text)


def unescape_formulas(text: str) -> str:
    """Return `text` without the apostrophes that `escape_formulas` adds."""
    return _ESCAPED.sub(r"\1\2", text) if "'" in text else text
