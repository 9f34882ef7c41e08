"""The paper's own numbers."""

import tomllib
from pathlib import Path

PRINTED = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
