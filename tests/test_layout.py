"""A module's name begins with an underscore exactly when only its own folder, and the folders
below it, import it. Folders have plain names."""

import ast
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PUBLIC = {"octlab.penalties", "octlab.shapes", "octlab.units"}


def dotted(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


FILES = sorted((ROOT / "octlab").rglob("*.py"))
MODULES = {dotted(path): path for path in FILES if not path.stem.startswith("__")}


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def imports(path):
    """Each dotted name that the file imports, or reads from something imported."""
    nodes, bound = list(ast.walk(ast.parse(path.read_text(encoding="utf-8")))), {}
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = [dotted(path.parents[node.level - 1])] if node.level else []
            source = ".".join([*above, *filter(None, [node.module])])
            yield source
            for alias in node.names:
                bound[alias.asname or alias.name] = f"{source}.{alias.name}"
                yield f"{source}.{alias.name}"
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in bound:
            yield f"{bound[node.value.id]}.{node.attr}"


IMPORTS = {path: set(imports(path)) for path in FILES}


def outsiders(module):
    folder = MODULES[module].parent
    return [
        dotted(p) for p, names in IMPORTS.items() if module in names and folder not in p.parents
    ]


def test_no_private_module_is_imported_from_outside_its_folder():
    private = [module for module, path in MODULES.items() if is_private(path.stem)]
    assert "octlab.landscape._space" in private
    assert {module: outsiders(module) for module in private if outsiders(module)} == {}


def test_every_module_with_a_plain_name_is_imported_from_outside_its_folder():
    plain = {module for module, path in MODULES.items() if not is_private(path.stem)}
    assert {module for module in plain if not outsiders(module)} == PUBLIC


def test_folders_have_plain_names():
    assert {p.parent for p in FILES if p.parent.name.startswith("_")} == set()


def test_no_module_imports_a_private_name():
    taken = {
        (dotted(path), name)
        for path, names in IMPORTS.items()
        for name in names - set(MODULES)
        if name.startswith("octlab.") and is_private(name.rpartition(".")[2])
    }
    assert taken == set()
