"""JSON whose numbers are never floats, and whose faults are told by line and column."""

import json
import re
from decimal import Decimal
from typing import Any, NoReturn

import msgspec

from ..shop.errors import InputError
from .tables.files.text import decode

_ENCODER = msgspec.json.Encoder(decimal_format="number")
_DEEPEST = 64
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_ESCAPED_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_TOKEN = re.compile(
    r"""(?P<text>"(?:[^"\\]++|\\.)*+")(?P<colon>\s*+:)?
      | (?P<open>[\[{]) | (?P<close>[]}]) | (?P<constant>NaN|-?Infinity) | (?P<number>-?\d[\d.eE+-]*+)""",
    re.VERBOSE,
)


def loads(data: bytes | str, where: str) -> Any:
    """Fractions come as Decimal. What JSON leaves undefined is refused: repeated keys, NaN, half a character."""
    text = decode(data, where) if isinstance(data, bytes) else data.removeprefix("\ufeff")
    try:
        value = json.loads(text, parse_float=Decimal, parse_constant=_no_constant, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        raise _fault(text, error.pos, where, f"this is not valid JSON: {_syntax_advice(error)}") from None
    except (ValueError, ArithmeticError, RecursionError):
        # The parser's hooks are not told where they stand, so a slower pass finds the place.
        _refuse_first_oddity(text, where)
        raise InputError(f"{where}: this cannot be read as JSON.") from None
    if _ESCAPED_SURROGATE.search(text) or (not text.isascii() and _SURROGATE.search(text)):
        _refuse_first_oddity(text, where)
    return value


def dumps(value: object, indent: bool = False) -> str:
    """Decimals are written as exact numbers. With `indent`, each key and each record of a list gets a line."""
    if not indent:
        return _ENCODER.encode(value).decode()
    if not isinstance(value, dict) or not value:
        return _records(value, "")
    return "{\n" + ",\n".join(f"  {_line(key)}: {_records(item, '  ')}" for key, item in value.items()) + "\n}"


def _records(value: object, margin: str) -> str:
    if isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(f"{margin}  {_line(record)}" for record in value) + f"\n{margin}]"
    return _line(value)


def _line(value: object) -> str:
    return msgspec.json.format(_ENCODER.encode(value), indent=0).decode()


def _no_constant(name: str) -> NoReturn:
    raise ValueError(name)


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise ValueError("a key is repeated")
    return fields


def _syntax_advice(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not rest:
        return "it ends too soon. Is the file cut short, or a bracket left open?"
    if (before.endswith(",") and rest[0] in "]}") or "trailing comma" in error.msg:
        return "nothing follows the last comma. Remove it."
    if rest.startswith(("//", "/*", "#")):
        return "it cannot hold comments. Remove this one."
    if rest[0] in "'“”‘’":
        return 'text must stand in straight double quotes (").'
    if error.msg == "Extra data":
        return "more follows its end. Look for a closing bracket too many."
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    return f"{cause[0].lower()}{cause[1:]}."


def _refuse_first_oddity(text: str, where: str) -> None:
    keys: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        if cause := _oddity(token, keys):
            raise _fault(text, token.start(), where, cause)


def _oddity(token: re.Match[str], keys: list[set[str]]) -> str | None:
    """What is wrong with a token. `keys` holds the keys met so far in each open bracket, and is kept up to date."""
    if token["open"]:
        keys.append(set())
        if len(keys) > _DEEPEST:
            return f"brackets are nested more than {_DEEPEST} deep."
    elif token["close"]:
        keys.pop()
    elif token["constant"]:
        return f"{token[0]} is not a number. Write a finite one."
    elif token["number"]:
        try:
            json.JSONDecoder(parse_float=Decimal).raw_decode(token[0])
        except (ValueError, ArithmeticError):
            return "this number is far too large."
    elif _SURROGATE.search(name := json.loads(token["text"])):
        return "this text holds half a character (a lone surrogate). Remove it."
    elif token["colon"]:
        if name in keys[-1]:
            return f"the key {token['text'][:80]} stands twice in one object. Keep one."
        keys[-1].add(name)
    return None


def _fault(text: str, position: int, where: str, cause: str) -> InputError:
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    return InputError(f"{where}, line {line}, column {column}: {cause}")
