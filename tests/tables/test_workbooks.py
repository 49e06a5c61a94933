"""Excel and OpenDocument workbooks."""

import datetime
import io
import zipfile

import pytest
import xlsxwriter
import xlwt
from tables.samples import HEADER, PRODUCTS, ROWS, edited, ods, products, read, refusal, text, xls, xlsx

from tierwise.core.progress import watching
from tierwise.tables import source

each_format = pytest.mark.parametrize("save", [xlsx, xls, ods])
NOTES = [["About this file"], ["Quality", "is a score"]]


@each_format
def test_table_anywhere(save):
    rows = [[], [None, "Plans"], [], *([None, *row] for row in ROWS), [None, "Total", None, 4180.25], [], ["In euros."]]
    catalog = read(save({"Notes": NOTES, "Empty": [], "Plans": rows}))
    assert products(catalog) == PRODUCTS
    assert (catalog.rows.tolist(), len(catalog.notes)) == ([5, 6, 7], 3)


@each_format
def test_several_sheets(save):
    book = save({"2025": ROWS[:2], "Next Year": ROWS})
    assert "'2025', 'Next Year'. Choose one with --sheet" in refusal(book)
    assert [len(read(book, sheet=sheet)) for sheet in ("2025", "next year", "2", 1)] == [1, 3, 3, 1]
    assert "no sheet 'Plans'" in refusal(book, sheet="Plans")


def test_hidden_sheet_yields():
    assert len(read(xlsx({"New": ROWS, "Old": ROWS[:2]}, hidden=["Old"]))) == 3


@each_format
def test_numbers_as_text_and_names_as_numbers(save):
    catalog = read(save({"a": [HEADER, [7, "1,5", "1.200", 3], ["007", 2, 1.234, "4 €"]]}))
    assert products(catalog) == [["7", 1.5, 1200, 3], ["007", 2, 1.234, 4]]


@pytest.mark.parametrize("save", [xlsx, xls])
def test_error_is_not_an_empty_cell(save):
    book = save({"Notes": NOTES, "a": [[], ["quality", "cost", "fixed_cost"], [1, 1, 5], [2, 1, "#REF!"]]})
    assert "sheet 'a', row 4, column 'fixed_cost': holds the spreadsheet error" in refusal(book)


def test_ods_error_is_not_zero():
    cell = b'office:value="77" xmlns:calcext="c" calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    book = edited(ods({"a": [["quality", "cost"], [1, 77]]}), "content.xml", b'office:value="77"/>', cell)
    assert "'#DIV/0!'" in refusal(book)


def formula_book(result):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["quality", "cost"])
        sheet.write(1, 0, 4)
        sheet.write_formula(1, 1, "=A2/2", None, result)
    return data.getvalue()


def test_formulas():
    assert read(formula_book(2)).cost[0] == 2
    assert "never calculated" in refusal(formula_book(0))
    assert "never calculated" in refusal(xlsx({"a": [["quality", "cost", "fixed_cost"], [1, 1, "=A2*5"]]}))
    saved_by_excel = edited(formula_book(0), "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    assert read(saved_by_excel).cost[0] == 0


@pytest.mark.parametrize(("cell", "message"), [(datetime.date(2026, 5, 1), "the date"), (True, "not 'True'")])
def test_other_types_are_no_numbers(cell, message):
    assert message in refusal(xlsx({"a": [["quality", "cost"], [cell, 1]]}))


@each_format
def test_truncated_or_empty(save):
    book = save({"a": ROWS})
    assert "damaged or cut short" in refusal(book[: len(book) // 2])
    assert "is empty" in refusal(save({"a": []}))


def test_content_counts_and_not_the_name():
    assert products(read(text(delimiter="\t"), "export.xls")) == PRODUCTS
    assert products(read(xlsx({"a": ROWS}), "export.csv")) == PRODUCTS


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        (b'office:value-type="string" office:string-value=""><text:p>#DIV/0!</text:p></table:table-cell>', "'#DIV/0!'"),
        (b"/>", "never calculated"),
        (b"><text:p/></table:table-cell>", "is empty"),
    ],
)
def test_ods_formula_without_a_value(cell, fault):
    old, new = b'office:value-type="float" office:value="77"/>', b"table:formula='of:=1/0' " + cell
    book = edited(ods({"Notes": NOTES, "R&D": [["quality", "cost"], [1, 77]]}), "content.xml", old, new)
    assert "row 2, column 'cost'" in refusal(book)
    assert fault in refusal(book)


def test_xls_formula_without_a_value():
    def book(formula):
        return xls({"a": [["quality", "cost", "fixed_cost"], [1, 1, xlwt.Formula(formula)]]})

    assert "row 2, column 'fixed_cost': holds a formula that was never calculated" in refusal(book("A2*2"))
    assert read(book('IF(A2>5,2,"")')).fixed_cost is None


def test_a_last_row_of_formulas_is_not_lost():
    assert "row 3, column 'quality': holds a formula" in refusal(
        xlsx({"a": [["quality", "cost"], [1, 1], ["=A2", "=B2"]]})
    )


def test_a_link_to_a_far_cell_is_no_part_of_the_sheet():
    data = io.BytesIO(xlsx({"a": ROWS}))
    with zipfile.ZipFile(data, "a") as archive:
        far = '<sheetData><row r="400000"><cell r="CA400000"><v>1</v></cell></row></sheetData>'
        archive.writestr("xl/externalLinks/externalLink1.xml", f"<externalLink>{far}</externalLink>")
    assert products(read(data.getvalue())) == PRODUCTS


@pytest.mark.parametrize("data", [text(), xlsx({"a": [*ROWS, ["Max", 9, "=1+1", 9]]})], ids=["csv", "xlsx"])
def test_a_watcher_can_end_a_long_read(data, monkeypatch):
    class Ended(BaseException):
        pass

    def end(stage, done):
        raise Ended

    with watching(end):
        assert len(read(text())) == 3
        monkeypatch.setattr(source, "_MANY", 0)
        with pytest.raises(Ended):
            read(data)
