"""Our packages have everyday names, so a user's own analysis.py or etl.py can hide one."""

import sys
from importlib.util import find_spec
from pathlib import Path


def hidden_package() -> str | None:
    """A message naming the file that Python would import in place of one of ours, if there is one."""
    home = Path(__file__).resolve().parents[1]
    for name in ("warehouse", "etl", "analysis"):
        spec = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else find_spec(name)
        found = spec and (spec.origin or next(iter(spec.submodule_search_locations or []), None))
        if found and Path(found).resolve() != home / name / "__init__.py":
            other = Path(found).parent if Path(found).name == "__init__.py" else Path(found)
            return (
                f"{other} hides Spillhouse's own '{name}' package, because Python finds it first. Rename it "
                f"(to my_{other.name}, say), or work from another folder."
            )
    return None
