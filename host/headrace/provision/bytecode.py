"""Compiles the firmware. Bytecode and its names live in the chip's heap, so both are kept small."""

import ast
import re
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cache
from io import BytesIO
from pathlib import Path

import mpy_cross

from headrace.errors import HeadraceError

# Kinds of constant in version 6 of the .mpy format.
_STRING, _BYTES, _TUPLE = 5, 6, 10
_LONGEST_NAME_BYTES = 255
# The compiler makes names of shorter strings by itself.
_LONG_KEY = re.compile(r"[a-z]\w{10,80}", re.ASCII)


def compiled(sources: dict[str, str]) -> dict[str, bytes]:
    """Each module as .mpy, but for main.py, which MicroPython runs only from source."""
    as_text = [name for name in sources if name == "main.py" or not name.endswith(".py")]
    files = {name: sources[name].encode() for name in as_text}
    for name in sorted(sources.keys() - files.keys()):
        files[name.removesuffix(".py") + ".mpy"] = _bytecode(Path(name).name, sources[name])
    return files


@cache
def _bytecode(name: str, source: str) -> bytes:
    module = ast.parse(source)
    _shorten_attributes(module)
    lines = [line for statement in module.body for line in _stripped(statement)]
    stripped = "\n".join([_keys_as_names(module), *lines])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_text(stripped, encoding="utf-8")
        # -O3 leaves out line numbers. A traceback still names the file and the function.
        compiler = mpy_cross.run("-O3", "-o", "out.mpy", name, cwd=folder, stderr=subprocess.PIPE)
        complaint = compiler.communicate()[1].decode(errors="replace")
        if compiler.returncode:
            raise HeadraceError(f"mpy-cross cannot compile {name}: {complaint}")
        return _with_strings_as_names(Path(folder, "out.mpy").read_bytes())


def _stripped(statement: ast.stmt) -> list[str]:
    """Without what is only for type checkers, and with each private constant as a `const`."""
    match statement:
        case ast.If(test=ast.Name("TYPE_CHECKING"), orelse=[]):
            return []
        case ast.Assign([ast.Name("TYPE_CHECKING")]):
            return []
        case ast.Assign([ast.Tuple(names)], ast.Tuple(values)) if all(map(_is_fixed, values)):
            return [_assignment(name, value) for name, value in zip(names, values, strict=True)]
        case ast.Assign([name], value) if _is_fixed(value):
            return [_assignment(name, value)]
    return [ast.unparse(statement)]


def _shorten_attributes(module: ast.Module) -> None:
    """Number the private attributes, so that all modules share a few names.

    A class must therefore inherit no private attribute from another module. Functions keep their
    names, for tracebacks.
    """
    uses: dict[str, list[ast.Attribute]] = {}
    kept = set()
    for node in ast.walk(module):
        match node:
            case ast.Attribute(ast.Name("self"), name) if re.match("_[a-z]", name):
                uses.setdefault(name, []).append(node)
            case ast.Attribute(attr=name) | ast.Name(name):
                kept.add(name)
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name):
                kept.add(name)
    for number, name in enumerate(sorted(uses.keys() - kept)):
        for use in uses[name]:
            use.attr = f"_{number}"


def _keys_as_names(module: ast.Module) -> str:
    """A line that never runs, and uses each long key as a name, which then needs no constant."""
    values = {node.value for node in ast.walk(module) if isinstance(node, ast.Constant)}
    keys = [value for value in values if isinstance(value, str) and _LONG_KEY.fullmatch(value)]
    return f"if 0: [{', '.join(sorted(keys))}]"


def _with_strings_as_names(mpy: bytes) -> bytes:
    """Add the string constants to the file's table of names, and the loader shares each with it.

    Names are packed together and stored once. A string takes two heap blocks in each module.
    """
    file = BytesIO(mpy)
    header, name_count, constant_count = file.read(4), _read_number(file), _read_number(file)
    names_at = file.tell()
    for _ in range(name_count):
        length, built_in = divmod(_read_number(file), 2)
        file.read(0 if built_in else length + 1)
    names, rest = mpy[names_at : file.tell()], mpy[file.tell() :]
    strings = [text for text in _strings(file, constant_count) if len(text) <= _LONGEST_NAME_BYTES]
    names += b"".join(_number(2 * len(text)) + text + b"\0" for text in strings)
    return header + _number(name_count + len(strings)) + _number(constant_count) + names + rest


def _strings(file: BytesIO, constant_count: int) -> Iterator[bytes]:
    for _ in range(constant_count):
        kind = file.read(1)[0]
        if kind == _TUPLE:
            yield from _strings(file, _read_number(file))
        elif kind >= _STRING:  # those before it, such as None, have no content
            content = file.read(_read_number(file) + (kind in (_STRING, _BYTES)))
            if kind == _STRING:
                yield content[:-1]


def _read_number(file: BytesIO) -> int:
    """Seven bits a byte, highest first."""
    number = 0
    while (byte := file.read(1)[0]) > 127:
        number = (number | byte & 127) << 7
    return number | byte


def _number(number: int, more: int = 0) -> bytes:
    higher, lowest = divmod(number, 128)
    return (_number(higher, 128) if higher else b"") + bytes([lowest | more])


def _is_fixed(value: ast.expr) -> bool:
    """A literal, or arithmetic on whole numbers."""
    return isinstance(value, ast.Constant) or bool(
        re.fullmatch(r"[-+*<()\d ]+", ast.unparse(value))
    )


def _assignment(target: ast.expr, value: ast.expr) -> str:
    name, text = ast.unparse(target), ast.unparse(value)
    return f"{name} = const({text})" if name[0] == "_" and name.isupper() else f"{name} = {text}"
