"""The triangle template's inputs, and their copies in the results, by defined names. Format 1."""

ROOM = 42
"""Rows and columns of the area for a triangle: 40 by 40, its labels, and a title or totals."""

TITLE = "Segment_Name"
TRIANGLE = "Triangle"
PAID = "Paid"
OPTIONS = "Options"
"""Two columns of names and values."""
EXCLUSIONS = "Exclusions"
"""0 or 1 for each link ratio. Its first cell is the oldest origin's first step."""
SELECTED = "Selected_Factors"
"""One row, by step."""
VOLUME = "Volume"
PRIOR = "Prior"
"""Both have two columns: origins and values."""
WEIGHTS = "Method_Weights"
"""A header row of methods, over origins and their weights."""


def copy_of(name: str) -> str:
    """In the results: of `Triangle`, `Paid`, `Volume`, `Prior`, `Weights` or `Options`."""
    return f"Input_{name}"
