"""The environment in which the Vulkan loader finds one driver and no other."""

import json
import os
from pathlib import Path

from .inputs import InputError

# With these, the loader would add other drivers or hide the chosen one.
LOADER_FILTERS = [
    "VK_ADD_DRIVER_FILES", "VK_LOADER_DRIVERS_SELECT", "VK_LOADER_DRIVERS_DISABLE",
    "VK_LOADER_DEVICE_ID_FILTER", "VK_LOADER_VENDOR_ID_FILTER", "VK_LOADER_DRIVER_ID_FILTER",
]


def check_manifest(manifest: Path) -> None:
    try:
        library = str(json.loads(manifest.read_bytes())["ICD"]["library_path"])
    except OSError as error:
        raise InputError(f"cannot read the driver's manifest {manifest}: {error.strerror}") from error
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{manifest} is not the manifest of a Vulkan driver") from error
    # A name without a slash is for the dynamic linker to find.
    if "/" in library and not (manifest.parent / library).exists():
        raise InputError(f"{manifest} names {library}, which does not exist; tools/build builds Tuff")


def driver_environment(manifest: Path, cache: Path) -> dict[str, str]:
    """Unless the caller chose otherwise, no implicit layer takes part, and Tuff's disk cache is `cache`."""
    check_manifest(manifest)
    environment = {"VK_LOADER_LAYERS_DISABLE": "~implicit~", "TUFF_CACHE": str(cache)}
    environment |= {name: value for name, value in os.environ.items() if name not in LOADER_FILTERS}
    # Loaders before 1.3.207 know only the second name.
    return environment | dict.fromkeys(["VK_DRIVER_FILES", "VK_ICD_FILENAMES"], str(manifest.absolute()))
