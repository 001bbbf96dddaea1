"""An `__init__.py` only says what its package offers."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
INITS = sorted([*ROOT.glob("src/**/__init__.py"), *ROOT.glob("plugins/*/src/**/__init__.py")])


def is_declaration(statement):
    match statement:
        case ast.Import() | ast.ImportFrom() | ast.Expr(ast.Constant(str())):
            return True
        case ast.Assign([ast.Name("__all__")], ast.List(names)):
            return all(isinstance(name, ast.Constant) for name in names)
        case ast.Assign(value=ast.Call(ast.Attribute(attr="attach_stub"))):
            return True
    return False


def logic_in(source):
    return [ast.unparse(s) for s in ast.parse(source).body if not is_declaration(s)]


@pytest.mark.parametrize("path", INITS, ids=lambda path: path.parent.relative_to(ROOT).as_posix())
def test_an_init_holds_no_logic(path):
    assert logic_in(path.read_text("utf-8")) == []


@pytest.mark.parametrize(
    "source",
    [
        "def f():\n    pass",
        "class A:\n    pass",
        "if a:\n    import b",
        "f()",
        "A = 1",
        "__all__ = f()",
    ],
)
def test_logic_is_told_from_declarations(source):
    assert logic_in(f'"""Doc."""\nimport a\n__all__ = ["a"]\n{source}') == [source]
