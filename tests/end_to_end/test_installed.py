"""Installed outside the checkout, Lotwise brings its migrations and examples along."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from models.kernels import cache
from tests.end_to_end import plans
from tests.end_to_end.client import Service
from tests.support.commands import PROJECT_DIR, press_ctrl_c

PIP = (sys.executable, "-m", "pip")
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir")
SOURCES = ("alembic", "app", "examples", "lotwise", "models", "worker")


@pytest.fixture(scope="module")
def repository(tmp_path_factory) -> Path:
    """A repository of the working tree, so that uncommitted changes are tested too."""
    path = tmp_path_factory.mktemp("repository")
    for name in SOURCES:
        shutil.copytree(
            PROJECT_DIR / name, path / name, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(PROJECT_DIR / name, path)
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=Snapshot"]):
        subprocess.run([*git, *step], cwd=path, check=True, capture_output=True)
    return path


def build_wheel(source: str | Path, directory: Path) -> Path:
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", directory, source], check=True)
    return next(directory.glob("lotwise-*.whl"))


def contents(wheel: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(wheel) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory) -> Path:
    return build_wheel(repository, tmp_path_factory.mktemp("wheel"))


def install_in_new_venv(wheel: Path, directory: Path) -> None:
    venv.create(directory, symlinks=True)
    # Borrow our libraries. Their own .pth files are not followed, so the checkout stays hidden.
    site_packages = next(directory.glob("lib/python*/site-packages"))
    (site_packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    pip = [directory / "bin" / "python", "-m", "pip"]
    subprocess.run([*pip, "install", *OFFLINE, "--ignore-installed", wheel], check=True)


def test_a_git_url_installs_the_same_files_as_the_wheel(repository, wheel, tmp_path):
    from_git = build_wheel(f"git+{repository.as_uri()}", tmp_path)
    assert contents(from_git) == contents(wheel)


def test_installed_package_serves_and_solves(wheel, sandbox):
    environment = sandbox.directory / "venv"
    install_in_new_venv(wheel, environment)
    sandbox.use_programs_in(environment / "bin")
    sandbox.environment.pop("PYTHONPATH", None)
    # The sources are the same, so the checkout's compiled kernels serve.
    sandbox.environment["NUMBA_CACHE_DIR"] = str(cache.directory().parents[1])
    # A project folder of the user's must not be mistaken for one of our packages.
    for name in ("app", "models", "worker"):
        (sandbox.directory / name).mkdir()
        (sandbox.directory / name / "__init__.py").write_text("raise SystemExit('shadowed')")

    location = sandbox.run("python", "-Pc", "import app.resources as r; print(r.migrations_dir())")
    assert Path(location.stdout.strip()).is_relative_to(environment)

    example = sandbox.run("lotwise", "example")
    assert example.stdout == (PROJECT_DIR / "examples" / "brake.json").read_text()

    solved = sandbox.run("lotwise", "solve", "-", stdin=json.dumps(plans.brake_mean()))
    assert solved.returncode == 0, solved.stderr
    plans.assert_is_brake_mean_optimum(json.loads(solved.stdout))

    service = Service(sandbox)
    assert service.request("GET", "/docs").status_code == 200
    plans.assert_is_brake_mean_optimum(service.final_result(service.submit(plans.brake_mean())))
    assert press_ctrl_c(service.process) == 0
