"""The reference material beside the checkout, which a new clone does not have."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def expected_rows(folder):
    """The rows of a shared folder's expected.jsonl, or none when it is absent."""
    path = SHARED / folder / "expected.jsonl"
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []
