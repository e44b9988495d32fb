"""Puts a release's program into the wheel. .ci/release sets the variables; without them the wheel holds only the package."""

import os
import re
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The program is static, so any C library will do. Go's programs need macOS 12.
PLATFORMS = {
    "linux/amd64": "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
}


def version() -> str:
    """The release as Python spells versions: v1.2.0 is 1.2.0, v1.2.0-rc.1 is 1.2.0rc1, and what is not like those goes after a plus."""
    release = os.environ.get("PERCOLATE_RELEASE", "devel")
    number = re.match(r"v?(\d+(?:\.\d+)+(?:-(?:alpha|beta|rc)\.?\d+)?)(?=$|[-+])", release)
    rest = ".".join(re.findall(r"[A-Za-z0-9]+", release[number.end() if number else 0 :]))
    return (number[1] if number else "0") + (rest and "+" + rest)


class Program(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if folder := os.environ.get("PERCOLATE_RELEASE_FOLDER"):
            build_data["tag"] = "py3-none-" + PLATFORMS[os.environ["PERCOLATE_RELEASE_TARGET"]]
            build_data["pure_python"] = False
            build_data["shared_scripts"] = {str(Path(folder, "percolate")): "percolate"}
            build_data["extra_metadata"] = {str(Path(folder, "licences")): "licences"}
