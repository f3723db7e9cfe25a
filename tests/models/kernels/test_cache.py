import ast
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from models.kernels import cache
from tests.models.plants import ROOT

WHERE = "from models.kernels import cache; print(cache.directory())"
LOAD = """from models.kernels.scenarios import ready
ready()
print(sum(ready.stats.cache_hits.values()))"""


def installation(folder):
    """With other paths and file times than the original."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "models", folder / "models", ignore=ignored, copy_function=shutil.copy)
    return folder


def run(folder, code, **environment):
    inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=folder, env=inherited | environment, text=True)


def test_the_cache_follows_the_sources_content_and_not_their_place_or_time(tmp_path):
    shared = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = installation(tmp_path / "first"), installation(tmp_path / "second")
    assert [run(folder, LOAD, **shared) for folder in (first, second)] == ["0\n", "1\n"]
    original = run(first, WHERE, **shared)
    assert run(first, WHERE, **shared, NUMBA_BOUNDSCHECK="1") != original
    with (second / "models/plant/plant.py").open("a") as source:
        source.write("# changed\n")
    assert run(second, WHERE, **shared) != original


def test_only_the_caches_of_other_sources_are_removed(tmp_path):
    own = installation(tmp_path) / "models/kernels/__pycache__"
    mark = WHERE + "; cache.directory().mkdir(parents=True); cache.mark_compiled('part')"
    (own / "lotwise-older").mkdir(parents=True)
    run(tmp_path, mark)
    run(tmp_path, mark, NUMBA_CACHE_DIR=str(tmp_path / "elsewhere"))
    assert not (own / "lotwise-older").exists()
    assert len(list(own.glob("lotwise-*/*/part.complete"))) == 1


def test_every_file_that_a_kernel_imports_is_part_of_the_key():
    imported = {
        Path(find_spec(node.module).origin)
        for path in (ROOT / "models/kernels").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("models.")
    }
    assert ROOT / "models/plant/plant.py" in imported
    assert imported <= set(cache.sources())
