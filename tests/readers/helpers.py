"""What the tests of the readers share."""

import warnings

import openpyxl

import mdcs


def read(*files, **options):
    """Each link as `a>b 5` or `a-b 5`, and the notes as one text."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        network = mdcs.read_network(*files, **options)
    drawn = [
        f"{link.tail}{'>' if link.directed else '-'}{link.head} "
        + ("?" if link.capacity is None else f"{float(link.capacity):g}")
        for link in network._links
    ]
    return ", ".join(drawn), "\n".join(str(note.message) for note in notes)


def workbook(tmp_path, edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    book.save(tmp_path / "net.xlsx")
    return tmp_path / "net.xlsx"
