"""The manifest of a bundle: enough to make the same bytes again."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ... import __version__
from ...model.design.config import Config
from ...support.output import fingerprint
from ...units.settings import BUNDLE_KEYS
from ..verilog.options import Options


def manifest_text(config: Config, name: str, files: Mapping[str, str], options: Options) -> str:
    """The manifest, at the lowest version that describes the bundle, for older releases' sake."""
    manifest = {
        "version": max((BUNDLE_KEYS[key].since for key in options.given()), default=1),
        "generator": f"congrua {__version__}",
        "unit": config.unit,
        "name": name,
        **options.given(),
        "parameters": config.parameters(),
        "sha256": {file: fingerprint(text.encode()) for file, text in files.items()},
    }
    return json.dumps(manifest, indent=2) + "\n"


def recorded(path: Path) -> dict[Path, str]:
    """The fingerprints of a bundle that is already there, perhaps made on another machine."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        data = path.read_bytes()
        manifest = json.loads(data)
        if manifest["generator"].startswith("congrua "):
            return {path.with_name(f): h for f, h in manifest["sha256"].items()} | {
                path: fingerprint(data)
            }
    return {}
