import io

import openpyxl
import pytest

from app.intake import File, ReadOptions, read


@pytest.fixture
def reading():
    """Reads text as a CSV file, or rows of typed cells as a workbook."""

    def call(content, name="data", **options):
        if isinstance(content, str):
            return read([File(f"{name}.csv", content.encode())], ReadOptions(**options)).data
        book, saved = openpyxl.Workbook(), io.BytesIO()
        for row in content:
            book.active.append(row)
        book.save(saved)
        return read([File(f"{name}.xlsx", saved.getvalue())], ReadOptions(**options)).data

    return call
