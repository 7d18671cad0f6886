"""Has CMake build the libraries that go into the Python package's wheel."""
import os
import platform
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel


class BuildLibraries(build_ext):  # type: ignore[misc]
    """CMAKE_ARGS holds further options, such as where GDAL is."""

    def run(self) -> None:
        if not shutil.which("cmake"):
            raise SystemExit("gdal-kpi needs CMake, a compiler and GDAL's headers to build; "
                             "docs/install.md lists the packages")
        if self.inplace or getattr(self, "editable_mode", False):
            raise SystemExit("To work on gdal-kpi, build it with CMake and put <build>/python on "
                             "PYTHONPATH; it has no editable installation")
        build = Path(self.build_temp)
        shutil.rmtree(build, ignore_errors=True)  # it may have found another environment's GDAL
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count() or 1))
        subprocess.run(["cmake", "-S", ".", "-B", build, "-DBUILD_TESTING=OFF",
                        "-DCMAKE_BUILD_RPATH_USE_ORIGIN=ON",
                        *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
        subprocess.run(["cmake", "--build", build, "--config", "Release", "--parallel", jobs,
                        "--target", "wheel_libraries"], check=True)
        package = Path(self.build_lib, "gdal_kpi")
        for folder in "lib", "bin":  # which may be those of another kind of wheel
            shutil.rmtree(package / folder, ignore_errors=True)
        shutil.copytree(build / "wheel", package, dirs_exist_ok=True)


class ForAnyPython(bdist_wheel):  # type: ignore[misc]
    """The libraries are loaded through ctypes, so they depend only on the system."""

    def get_tag(self) -> tuple[str, str, str]:
        """KPI_WHEEL_PLATFORM is a tag, or "manylinux" for the oldest glibc that will do."""
        system = os.environ.get("KPI_WHEEL_PLATFORM") or super().get_tag()[2]
        if system == "manylinux":
            library = b"".join(map(Path.read_bytes, Path(self.bdist_dir).rglob("libkpi_view*")))
            minor = max(map(int, re.findall(rb"GLIBC_2\.(\d+)", library)), default=17)
            system = f"manylinux_2_{minor}_{platform.machine()}"
        return "py3", "none", system


# The extension only marks the wheel as compiled. The folder build/ is left to CMake's users.
setup(ext_modules=[Extension("gdal_kpi.lib", [])],
      cmdclass={"build_ext": BuildLibraries, "bdist_wheel": ForAnyPython},
      options={"build": {"build_base": "build-wheel"}})
