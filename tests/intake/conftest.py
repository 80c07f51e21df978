import io

import pytest
import xlsxwriter

from app.errors import InputError
from app.intake import File, ReadOptions, read


def workbook(sheets, merges=()):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for merge in merges:
                sheet.merge_range(merge, "")
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


@pytest.fixture
def xlsx():
    return workbook


@pytest.fixture
def data():
    """Reads text, bytes or {sheet: rows}. In text, | ends a line."""

    def call(content, name="file.csv", **options):
        if isinstance(content, dict):
            content = workbook(content)
        if isinstance(content, str):
            content = content.replace("|", "\n").encode()
        return read([File(name, content)], ReadOptions(**options)).data

    return call


@pytest.fixture
def refusal(data):
    def call(content, name="file.csv", **options):
        with pytest.raises(InputError) as refused:
            data(content, name, **options)
        return str(refused.value)

    return call
