"""ljk's messages with their code in R's syntax."""

from __future__ import annotations

import ast
import re
from typing import Any

_FUNCTIONS = ("adjust", "compare", "diagnose", "estimate", "estimate_each", "rolling", "transform")
_CONSTANTS = {True: "TRUE", False: "FALSE", None: "NULL"}
_PHRASES = {
    "an Arfima or a mapping": "a list",
    "a bundled name or a dict": "a bundled name or a list",
    "a list of numbers": "a vector of numbers",
    "True or False": "TRUE or FALSE",
    "as an array": "as a plain matrix",
    " or a numpy Generator": "",
    "(NaN)": "(NA)",
    "(NaN or masked)": "(NA)",
    "`ljk plugins`": "ljk_plugins()",
    "estimate_each": "ljk_estimate_each",
}
# What R itself said follows these words, and is left as it is.
_FROM_R = re.compile(r"( (?:stopped|warned) in R: .*)", re.S)
_START = re.compile(
    r"""(?P<quoted>(?<!\w)'[^']*'(?!\w)|"[^"]*")"""
    rf"|(?P<call>(?<![\w.])(?:(?:ljk\.)?(?:{'|'.join(_FUNCTIONS)})|Arfima|fit\.forecast)\()"
    r"|(?P<detail>(?:fit\.)?details\[['\"](?P<name>\w+)['\"]\])"
    r"|(?P<indices>\bat index \d+(?:, \d+)*)"
    r"|(?P<flag>--[a-z-]+(?: \S+)? \((?P<keyword>[a-z_]+=[^()]*)\))"
    r"|(?P<toml>\{ [a-z_]+ = [^{}]* \})"
    r"|(?P<field>\bfit\.(?=[a-z]))"
    r"|(?P<option>(?<![\w.-])[a-z_]+=(?!=))"
    r"|(?P<example>(?:\bsuch as|\bas in|, not|\breturned|\d or) (?=[\[({]|None\b|True\b|False\b))"
    rf"|(?P<phrase>{'|'.join(map(re.escape, _PHRASES))})"
)
_VALUE_END = re.compile(r"""\)(?:\.[a-z_]+)?|[\]}'"]|\b(?:None|True|False)\b|\d(?![\de]|\.\d)""")
_LONGEST_CODE = 200


def in_r_syntax(message: str) -> str:
    """`estimate(y, "mle", order=(1, 0))` becomes `ljk_estimate(x, "mle", order = c(1, 0))`."""
    ours, *from_r = _FROM_R.split(message, 1)
    pieces, at = [], 0
    while found := _START.search(ours, at):
        pieces.append(ours[at : found.start()])
        text, at = _translated(found)
        pieces.append(text)
    return "".join([*pieces, ours[at:], *from_r])


def r_literal(value: Any) -> str:
    return _in_r(ast.parse(repr(value), mode="eval").body)


def _translated(found: re.Match[str]) -> tuple[str, int]:
    """What replaces the match and any code that it opens, and where the message goes on."""
    if found["detail"]:
        return f"fit$details${found['name']}", found.end()
    if found["indices"]:
        positions = (str(int(each) + 1) for each in re.findall(r"\d+", found[0]))
        return f"at position {', '.join(positions)}", found.end()
    if found["flag"]:
        return in_r_syntax(found["keyword"]).removeprefix("transform = "), found.end()
    if found["toml"]:
        return f"list({found[0][2:-2].replace('[', 'c(').replace(']', ')')})", found.end()
    if found["field"]:
        return "fit$", found.end()
    if found["phrase"]:
        return _PHRASES[found[0]], found.end()
    if found["call"] and (code := _code_at(found.string, found.start())):
        return code
    if found["example"] and (code := _code_at(found.string, found.end())):
        return found[0] + code[0], code[1]
    if found["option"] and (code := _code_at(found.string, found.end())):
        return f"{found[0][:-1]} = {code[0]}", code[1]
    return found[0], found.end()


def _code_at(text: str, start: int) -> tuple[str, int] | None:
    """The shortest Python expression that starts here, in R, and where it ends."""
    for end in _VALUE_END.finditer(text, start, start + _LONGEST_CODE):
        try:
            return _in_r(ast.parse(text[start : end.end()], mode="eval").body), end.end()
        except (SyntaxError, ValueError):
            continue
    return None


def _in_r(node: ast.expr | None) -> str:
    match node:
        case ast.Constant(value=bool() | None as value):
            return _CONSTANTS[value]
        case ast.Constant(value=str() as value):
            return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
        case ast.Constant(value=int() | float()) | ast.UnaryOp(ast.USub(), ast.Constant()):
            return ast.unparse(node)
        case ast.Constant(value=value) if value is ...:
            return "..."
        case ast.Name(id=name):
            return "x" if name == "y" else name
        case ast.List(elts=items) | ast.Tuple(elts=items):
            is_nested = any(isinstance(each, ast.List | ast.Tuple | ast.Dict) for each in items)
            return f"{'list' if is_nested else 'c'}({', '.join(map(_in_r, items))})"
        case ast.Dict(keys=keys, values=values):
            names = [re.sub(r'^"([A-Za-z]\w*)"$', r"\1", _in_r(key)) for key in keys]
            pairs = (f"{name} = {_in_r(each)}" for name, each in zip(names, values, strict=True))
            return f"list({', '.join(pairs)})"
        case ast.Attribute(value=owner, attr=name):
            return f"{_in_r(owner)}${name}"
        case ast.Call(func=function, args=arguments, keywords=options):
            parts = [*map(_in_r, arguments), *(f"{o.arg} = {_in_r(o.value)}" for o in options)]
            return _call(ast.unparse(function).removeprefix("ljk."), parts)
    raise ValueError("R has no counterpart")


def _call(name: str, parts: list[str]) -> str:
    if name == "fit.forecast":
        parts = [re.sub("^exog =", "newxreg =", each) for each in parts]
        return f"predict({', '.join(['fit', *parts])})"
    if name != "Arfima" and name not in _FUNCTIONS:
        raise ValueError("R has no counterpart")
    return f"{'list' if name == 'Arfima' else f'ljk_{name}'}({', '.join(parts)})"
