"""Look at a figure's file through other programs: librsvg, Poppler and Pillow."""

import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image


def judged_by(*command):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def rendered(path, dpi=254):
    """Its pixels as red, green and blue. At the usual resolution, each is a tenth of a mm."""
    out = path.with_name(f"{path.name}-seen.png")
    if path.suffix == ".svg":
        command = "rsvg-convert", "-b", "white", "-d", str(dpi), "-p", str(dpi), "-o", out, path
        judged_by(*command)
    elif path.suffix == ".pdf":
        judged_by("pdftoppm", "-png", "-singlefile", "-r", str(dpi), path, out.with_suffix(""))
    else:
        with Image.open(path) as image:
            size = [round(side * dpi / image.info["dpi"][0]) for side in image.size]
            image.resize(size).save(out)
    with Image.open(out) as image:
        return np.asarray(image.convert("RGB")).astype(int)
