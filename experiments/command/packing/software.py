"""The pinned requirements of a study, and dlu itself as a wheel."""

import base64
import hashlib
import re
import sys
import zipfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import dlu
from dlu.algorithms import ALGORITHMS
from experiments.config.runs import version_of
from experiments.config.sweep import Study
from experiments.config.user_code.plugins import modules_named

WHEEL = f"software/dlu-{dlu.__version__}-py3-none-any.whl"

_PACKAGES = ("dlu", "generators", "experiments")
_SOURCE_SUFFIXES = (".py", ".j2", ".json", ".typed")
_WHEEL_TAGS = "Wheel-Version: 1.0\nGenerator: dlu\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_REQUIREMENT = re.compile(r"(?P<name>[\w.-]+)[^;]*(?P<marker>;.*)?")


def requirements(study: Study, recorded: dict[str, str]) -> str:
    """A library has the version that was `recorded` with the results, or else the one that is installed."""
    versions = {_normal(name): version for name, version in recorded.items()}
    ours = [_REQUIREMENT.match(line) for line in metadata.requires("dlu") or [] if "extra ==" not in line]
    markers = {_normal(found["name"]): found["marker"] or "" for found in ours if found}
    providers = metadata.packages_distributions()
    others = {_normal(name) for module in _modules_used(study) for name in providers.get(module, [])}
    lines = [f"./{WHEEL}", f"dlu=={dlu.__version__}"]
    for name in sorted({*markers, *others} - {"dlu"}):
        if version := versions.get(name) or version_of(name):
            lines.append(f"{name}=={version}{markers.get(name, '')}")
    return "\n".join(lines) + "\n"


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _modules_used(study: Study) -> Iterator[str]:
    """Those that its algorithms, its readers and its own code may import."""
    for plugin in {plugin for run in study.runs for plugin in run.plugins}:
        yield from modules_named(plugin) - sys.stdlib_module_names
    for run in study.runs:
        yield from ALGORITHMS[run.algorithm.name].traits.modules
        for choice in run.choices:
            if choice.name == "column-generation":
                yield "highspy"
            if choice.path is not None and choice.path.suffix in (".parquet", ".pq"):
                yield "pyarrow"


def write_wheel(path: Path) -> None:
    """Of the source that is running. A build tool would need a checkout, which an installed dlu does not have."""
    root = Path(dlu.__file__).parent.parent
    sources = (file for name in _PACKAGES for file in sorted((root / name).rglob("[!.]*")))
    files = {
        file.relative_to(root).as_posix(): file.read_bytes()
        for file in sources
        if file.suffix in _SOURCE_SUFFIXES and "__pycache__" not in file.parts
    }
    installed = metadata.distribution("dlu")
    info = f"dlu-{dlu.__version__}.dist-info"
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        files[f"{info}/{name}"] = (installed.read_text(name) or "").encode()
    files[f"{info}/WHEEL"] = _WHEEL_TAGS.encode()
    record = [f"{name},sha256={_checksum(content)},{len(content)}\n" for name, content in files.items()]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    path.parent.mkdir()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as wheel:
        for name, content in files.items():
            wheel.writestr(name, content)


def _checksum(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
