"""Builds the shared library and the command, and puts them in the wheel.

GPUSIMPLEX_TARGET names one of TARGETS to build for it with zig, from the package ziglang. Without it the build is for
this machine, with its own C compiler.
"""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

GO = os.environ.get("GO", "go")
NOTICES = "THIRD-PARTY-LICENSES.txt"

# By Go's names: zig's name, and the tag of the wheel. Go 1.26 needs macOS 12.
TARGETS = {
    "linux-amd64": ("x86_64-linux-gnu.2.28", "manylinux_2_28_x86_64"),
    "linux-arm64": ("aarch64-linux-gnu.2.28", "manylinux_2_28_aarch64"),
    "windows-amd64": ("x86_64-windows-gnu", "win_amd64"),
    "darwin-amd64": ("x86_64-macos.12.0", "macosx_12_0_x86_64"),
    "darwin-arm64": ("aarch64-macos.12.0", "macosx_12_0_arm64"),
}


@dataclass
class Target:
    system: str  # by Go's name
    tag: str
    environment: dict[str, str]
    portable: bool  # the wheel is for other machines, and so must not silently lack the GPU engines

    @property
    def library(self) -> str:
        return "libgpusimplex" + {"windows": ".dll", "darwin": ".dylib"}.get(self.system, ".so")

    @property
    def command(self) -> str:
        return "gpusimplex.exe" if self.system == "windows" else "gpusimplex"


def this_machine() -> Target:
    compiler = subprocess.check_output([GO, "env", "CC"], text=True).split()[0]
    if shutil.which(compiler) is None:
        raise RuntimeError(f"building gpusimplex from source needs a C compiler, and there is no {compiler} in PATH")
    return Target(platform.system().lower(), re.sub("[-.]", "_", sysconfig.get_platform()), {}, portable=False)


def by_zig(name: str, root: str) -> Target:
    if name not in TARGETS:
        raise ValueError(f"GPUSIMPLEX_TARGET is {name}: choose from {', '.join(TARGETS)}")
    (system, processor), (triple, tag) = name.split("-"), TARGETS[name]
    compiler = f'"{Path(sysconfig.get_path("platlib"), "ziglang", "zig")}" cc -target {triple}'
    if system == "linux":
        compiler += " -idirafter /usr/include"  # the bindings would put this machine's headers before the target's
    environment = {"GOOS": system, "GOARCH": processor, "CC": compiler}
    if system == "darwin":
        stubs = Path(root, "tools/dist/macos")
        environment["CGO_LDFLAGS"] = f'"-L{stubs}" "-F{stubs}" -Wl,-install_name,@rpath/libgpusimplex.dylib'
    return Target(system, tag, environment, portable=True)


def licences(programs: list[Path], root: str) -> str:
    """The licences of Go and of each module in the programs, most of which ask to travel with a binary."""

    def go(*arguments: str) -> str:
        return subprocess.check_output([GO, *arguments], cwd=root, text=True)

    modules = sorted(set(re.findall(r"(?m)^\tdep\t(\S+)", go("version", "-m", *map(str, programs)))))
    folders = [go("env", "GOROOT").strip(), *go("list", "-m", "-f", "{{.Dir}}", *modules).splitlines()]
    return "\n".join(
        f"==== {name}: {file.name}\n\n{file.read_text(encoding='utf-8', errors='replace')}"
        for name, folder in zip(["Go", *modules], folders, strict=True)
        for file in sorted(Path(folder).iterdir())
        if file.is_file() and re.match("(?i)licen[cs]e|copying|notice", file.name)
    )


class Hook(BuildHookInterface):  # type: ignore[misc, type-arg, unused-ignore]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if shutil.which(GO) is None:
            raise RuntimeError("building gpusimplex from source needs Go, and there is no go in PATH")
        name = os.environ.get("GPUSIMPLEX_TARGET")
        self.target = target = by_zig(name, self.root) if name else this_machine()
        self.scratch = tempfile.TemporaryDirectory()
        out, root = Path(self.scratch.name), Path(self.root)
        if target.system != "linux" or not self.compile_for_gpus(out):
            self.compile(out, None)
        (out / NOTICES).write_text(licences([out / target.command, out / target.library], self.root), encoding="utf-8")

        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{target.tag}"
        build_data["shared_scripts"][str(out / target.command)] = target.command
        if version == "editable":
            in_place = root / "python/gpusimplex" / target.library
            in_place.unlink(missing_ok=True)  # a process may have it loaded
            shutil.copy(out / target.library, in_place)
        else:
            build_data["force_include"][str(out / target.library)] = f"gpusimplex/{target.library}"
            build_data["force_include"][str(out / NOTICES)] = f"gpusimplex/{NOTICES}"
            build_data["force_include"][str(root / "cmd/libgpusimplex/gpusimplex.h")] = "gpusimplex/gpusimplex.h"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()

    def compile_for_gpus(self, out: Path) -> bool:
        """Compiles with the GPU engines, or else says why not."""
        reason = "GPUSIMPLEX_CUDA is 0"
        if os.environ.get("GPUSIMPLEX_CUDA") != "0":
            reason = "there is no toolkit at CUDA_HOME, and NVIDIA's pip packages could not be fetched"
            for folders in filter(None, self.toolkits(out)):
                try:
                    prepare = [GO, "run", "./tools/cudabuild", "build/gpu", *map(str, folders)]
                    self.compile(out, subprocess.check_output(prepare, cwd=self.root, text=True).strip())
                    return True
                except subprocess.CalledProcessError:
                    reason = f"they do not compile with the headers in {folders[0]}"
            if self.target.portable:
                raise RuntimeError(f"cannot build the GPU engines: {reason}")
        self.app.display_warning(f"Building gpusimplex without the GPU engines: {reason}.")
        return False

    def toolkits(self, scratch: Path) -> Iterator[list[Path]]:
        """Yields the folders of each source of CUDA, or none if it is absent. The one that needs a download is last."""
        toolkit = Path(os.environ.get("CUDA_HOME", "/usr/local/cuda"))
        if (toolkit / "include/cuda.h").exists() and not self.target.portable:
            yield [toolkit]
        yield sorted(Path(self.root).glob("build/cuda-least/nvidia/*/"))

        (packages,) = re.findall(r"(?m)^WHEELS_cuda-least := (.*)", Path(self.root, "tools/cuda.mk").read_text())
        download = ["download", "--quiet", "--no-deps", "--only-binary=:all:", "--retries=1", f"--dest={scratch}"]
        if subprocess.call([sys.executable, "-m", "pip", *download, *packages.split()]) == 0:
            wheels = list(scratch.glob("*.whl"))
            self.app.display_info(f"Fetched {sum(wheel.stat().st_size for wheel in wheels) / 1e6:.0f} MB of CUDA.")
            for wheel in wheels:
                with zipfile.ZipFile(wheel) as archive:
                    archive.extractall(scratch)
            yield sorted(scratch.glob("nvidia/*/"))

    def compile(self, out: Path, cuda_flags: str | None) -> None:
        def build(package: str, name: str, flags: list[str], environment: dict[str, str]) -> None:
            command = [GO, "build", "-trimpath", "-ldflags=-s -w", f"-o={out / name}", *flags, f"./cmd/{package}"]
            subprocess.run(command, cwd=self.root, env=os.environ | self.target.environment | environment, check=True)

        with_c, tags = {"CGO_ENABLED": "1"}, []
        if cuda_flags is not None:
            with_c["CGO_CFLAGS"], tags = cuda_flags, ["-tags=cuda"]
        build("libgpusimplex", self.target.library, ["-buildmode=c-shared", *tags], with_c)
        if tags:  # position-independent like the library, so that it reuses those packages
            build("gpusimplex", self.target.command, ["-buildmode=pie", *tags], with_c)
        else:
            build("gpusimplex", self.target.command, [], {"CGO_ENABLED": "0"})
