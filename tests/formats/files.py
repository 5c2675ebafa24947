"""Small files for the tests, written without pmscore's own writers."""

from pathlib import Path

import openpyxl
import pytest

import pmscore


def written(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def workbook(name, formats=None, **sheets):
    """`formats` gives some cells of the first sheet a number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, code in (formats or {}).items():
        book.worksheets[0][cell].number_format = code
    book.save(name)
    return name


def one_phase(parts, works="a", duration=100, time_unit="h"):
    """A mission over a parts list: a file's name, a frame, or the text of a CSV file."""
    source = written("parts.csv", parts) if isinstance(parts, str) and "\n" in parts else parts
    phases = [{"name": "run", "duration": duration, "works": works}]
    return pmscore.from_dict({"components": source, "time_unit": time_unit, "phases": phases})


def refusal(call, *args, **options):
    with pytest.raises(pmscore.ModelError) as caught:
        call(*args, **options)
    return str(caught.value)


def warned(words):
    return pytest.warns(pmscore.PmscoreWarning, match=words)
