"""Builds the extension modules in parallel, recompiling only what changed.

The core is linked once per instruction set, so code built with different flags never runs on a
processor that lacks them. Environment variables, all optional:

POWERLP_MODULES   build only these, comma-separated: _core_baseline, _core_avx2, _io, ratio
POWERLP_WERROR    1 turns warnings into errors
POWERLP_SANITIZE  a value for -fsanitize=, such as address,undefined
"""

from __future__ import annotations

import hashlib
import os
import platform
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import pybind11
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

MSVC = sys.platform == "win32"
# Only these depend on the instruction set. The rest is compiled once and linked into both cores.
PER_INSTRUCTION_SET = ("cpp/linalg/", "cpp/method/", "src/core/module.cpp")


def sources(*folders: str) -> list[str]:
    return sorted(path.as_posix() for folder in folders for path in Path(folder).rglob("*.cpp"))


def eigen_headers() -> str:
    for entry in sys.path:
        folder = Path(entry, "cmeel.prefix", "include", "eigen3")
        if folder.is_dir():
            return str(folder)
    raise RuntimeError("Eigen's headers were not found: pip install cmeel-eigen")


def sanitizer_flags() -> list[str]:
    kinds = os.environ.get("POWERLP_SANITIZE")
    return [f"-fsanitize={kinds}", "-fno-sanitize-recover=all", "-O1", "-g1"] if kinds else []


def common_flags() -> list[str]:
    libraries = [eigen_headers(), pybind11.get_include()]
    if MSVC:
        flags = ["/std:c++17", "/O2", "/EHsc", "/bigobj", "/utf-8", "/DNOMINMAX"]
        return [*flags, "/DEIGEN_MPL2_ONLY", "/Icpp", "/Isrc", *(f"/I{path}" for path in libraries)]
    flags = ["-std=c++17", "-O3", "-g0", "-fvisibility=hidden", "-pthread", "-fno-wrapv"]
    # Not -fno-trapping-math: with it GCC 12 drops terms from vectorised conditional sums.
    flags += ["-fopenmp-simd", "-fno-math-errno", "-Wall", "-Wextra"]
    flags += ["-DNDEBUG", "-DEIGEN_MPL2_ONLY", "-Icpp", "-Isrc"]
    flags += [f"-isystem{path}" for path in libraries]
    if os.environ.get("POWERLP_WERROR") == "1":
        flags.append("-Werror")
    return flags + sanitizer_flags()


def extensions() -> list[Extension]:
    core = sources(*(f"cpp/{part}" for part in ("base", "model", "presolve", "linalg", "method")))
    core += sources("cpp/driver", "src/core")
    instruction_sets: dict[str, list[str]] = {"baseline": []}
    target = os.environ.get("ARCHFLAGS") or platform.machine()
    if re.search("x86_64|AMD64", target) and "arm64" not in target:
        instruction_sets["avx2"] = ["/arch:AVX2"] if MSVC else ["-mavx2", "-mfma"]
    modules = [
        Extension(
            f"powerlp._core_{name}",
            core,
            extra_compile_args=[*flags, f"-DPOWERLP_MODULE=_core_{name}"],
        )
        for name, flags in instruction_sets.items()
    ]
    modules.append(Extension("powerlp._io", sources("cpp/base", "cpp/io", "src/io")))
    modules.append(Extension("powerlp.ratio", ["src/ratio.pyx"], language="c++"))
    if wanted := os.environ.get("POWERLP_MODULES"):
        modules = [module for module in modules if module.name.split(".")[1] in wanted.split(",")]
    return list(cythonize(modules, build_dir="build/cython", quiet=True))


@cache
def last_change(path: Path) -> float:
    """When the file, or a header of ours that it includes, was last modified."""
    names = re.findall(r'^#include "(.+)"', path.read_text(encoding="utf-8"), re.MULTILINE)
    headers = [Path(root, name) for name in names for root in ("cpp", "src")]
    return max([path.stat().st_mtime, *(last_change(h) for h in headers if h.is_file())])


class BuildInParallel(build_ext):
    """Compiles each (source, flags) pair once, in a folder named after the flags."""

    def build_extensions(self) -> None:
        if MSVC:
            self.compiler.initialize()
        jobs = {module.name: self.jobs_of(module) for module in self.extensions}
        distinct = list(dict.fromkeys(job for group in jobs.values() for job in group))
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            objects = dict(zip(distinct, pool.map(self.compile_one, distinct), strict=True))
        for module in self.extensions:
            self.compiler.force = True
            self.compiler.link_shared_object(
                [objects[job] for job in jobs[module.name]],
                self.get_ext_fullpath(module.name),
                libraries=self.get_libraries(module),
                extra_postargs=[] if MSVC else ["-pthread", *sanitizer_flags()],
                export_symbols=self.get_export_symbols(module),
                build_temp=self.build_temp,
                target_lang="c++",
            )

    @staticmethod
    def jobs_of(module: Extension) -> list[tuple[str, tuple[str, ...]]]:
        common = tuple(common_flags())
        special = (*common, *module.extra_compile_args)
        return [
            (s, special if s.startswith(PER_INSTRUCTION_SET) else common) for s in module.sources
        ]

    def compile_one(self, job: tuple[str, tuple[str, ...]]) -> str:
        source, flags = job
        # An isolated build has its headers in a new temporary folder each time.
        stable = [flag for flag in flags if not flag.startswith(("-isystem", "/I"))]
        key = [*stable, pybind11.__version__, *(os.environ.get(v, "") for v in ("CXX", "CXXFLAGS"))]
        folder = os.path.join(self.build_temp, hashlib.sha256(repr(key).encode()).hexdigest()[:8])
        (target,) = self.compiler.object_filenames([source], output_dir=folder)
        fresh = os.path.exists(target) and os.path.getmtime(target) > last_change(Path(source))
        if self.force or not fresh:
            self.compiler.compile([source], output_dir=folder, extra_postargs=list(flags))
        return str(target)


setup(ext_modules=extensions(), cmdclass={"build_ext": BuildInParallel})
