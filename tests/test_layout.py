import ast
import graphlib
import importlib.util
import tomllib

import shopgym
from support import ROOT, python

FOLDERS = ["problems", "metaheuristics", "exact", "envs", "agents", "solvers", "evaluation", "scripts"]


def imports(path):
    package = ".".join(["shopgym", *path.relative_to(ROOT).parts[:-1]])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package).split(".")
            yield from ([*module, name.name] for name in node.names) if module == ["shopgym"] else [module]
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names = [node.module] if isinstance(node, ast.ImportFrom) else [name.name for name in node.names]
            assert "shopgym" not in {name.partition(".")[0] for name in names}, f"{path}: imports must be relative"


def test_a_folder_imports_only_from_those_above_it():
    for rank, folder in enumerate(FOLDERS):
        for path in (ROOT / folder).rglob("*.py"):
            assert {name[1] for name in imports(path)} <= set(FOLDERS[: rank + 1]), path


def test_no_modules_import_each_other_in_a_circle():
    paths = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py") if path.stem != "__init__"]
    graph = {
        ("shopgym", *path.relative_to(ROOT).with_suffix("").parts): set(map(tuple, imports(path))) for path in paths
    }
    graph["shopgym", "problems", "registry"].remove(("shopgym", "problems", "contract"))  # only for mypy
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= graph.keys()


def test_checkers_share_no_code_with_simulators():
    checkers = list(ROOT.glob("problems/*/checker.py"))
    assert checkers
    for path in checkers:
        assert {name[-1] for name in imports(path)} <= {"checking", "errors", "instance", "result"}, path


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [path.parent.relative_to(ROOT) for folder in FOLDERS for path in (ROOT / folder).rglob("__init__.py")]
    assert sorted(listed) == sorted(["shopgym", *(".".join(["shopgym", *path.parts]) for path in found)])


def test_every_public_name_exists():
    assert [getattr(shopgym, name).__name__ for name in shopgym.__all__] == shopgym.__all__


def test_heavy_libraries_load_only_when_needed(tmp_path):
    code = """
import sys, shopgym, shopgym.scripts.main
heavy = {"numba", "torch", "ortools", "matplotlib", "pandas"}
print(*sorted(heavy & set(sys.modules)), end=";")
shopgym.solve("ta001", "random", evaluations=1)
print(*sorted(heavy & set(sys.modules)))
"""
    assert python(code, tmp_path).strip() == ";numba"
