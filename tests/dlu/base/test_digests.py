"""The digest of code without its comments changes with all that Python runs, and with nothing else."""

import pytest

from dlu.base.digests import bare_code_digest

CODE = """
def scaled(values, by=2, *rest):
    if by:
        values = [by * value for value in values[1:]]
    print("# no comment", 1)
    return values
"""


@pytest.fixture
def digest(tmp_path):
    def of(code):
        (tmp_path / "code.py").write_text(code)
        return bare_code_digest(tmp_path / "code.py")

    return of


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("def", "# A comment.\n\n\ndef"),
        ("def", "'A docstring.'\ndef"),
        ("rest):", "rest):\n    'A docstring.'"),
        ("by:", "(by):  # a comment"),
        ('"', "'"),
    ],
)
def test_comments_docstrings_and_layout_do_not_count(digest, old, new):
    assert digest(CODE.replace(old, new)) == digest(CODE)


def test_every_other_change_counts(digest):
    changes = [
        ("2", "2.0"),
        ("2", "'2'"),
        ("2", "None"),
        (", 1)", ", True)"),
        ("no comment", "nor this"),
        ("    print", "        print"),
        ("[1:]", "[:1]"),
        ("by * value", "value * by"),
        ("*rest", "**rest"),
        ("return", "return return"),
        ("return", "return return return"),
    ]
    digests = {digest(CODE), *(digest(CODE.replace(old, new)) for old, new in changes)}
    assert len(digests) == 1 + len(changes)
