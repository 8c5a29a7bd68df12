"""For maintainers, and not in the wheel."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]  # of the repository
