"""Reading a result folder back, as a browser and a spreadsheet would."""

from html.parser import HTMLParser
from xml.etree import ElementTree

import openpyxl

_VOID = ("meta",)


class _Tree(HTMLParser):
    def __init__(self):
        super().__init__()
        self.builder = ElementTree.TreeBuilder()

    def handle_starttag(self, tag, attributes):
        self.builder.start(tag, dict(attributes))
        if tag in _VOID:
            self.builder.end(tag)

    def handle_endtag(self, tag):
        assert self.builder.end(tag).tag == tag, f"</{tag}> closes another element"

    def handle_data(self, data):
        self.builder.data(data)


def parse(html):
    tree = _Tree()
    tree.feed(html)
    return tree.builder.close()


def text(element):
    """What a reader sees."""
    if element.tag in ("style", "head"):
        return ""
    return (element.text or "") + "".join(f" {text(child)} {child.tail or ''}" for child in element)


def said(element):
    return " ".join(text(element).split())


def page(folder):
    return parse((folder / "report.html").read_text("utf-8"))


def section(root, name):
    return root.find(f".//section[@id='{name}']")


def printed_table(root, caption):
    """Rows by column heading. A label that spans columns fills them all."""
    table = next(table for table in root.iter("table") if said(table.find("caption")).startswith(caption))
    heads, *rows = (
        [said(cell) for cell in row for _ in range(int(cell.get("colspan", 1)))] for row in table.iter("tr")
    )
    return [dict(zip(heads, row, strict=True)) for row in rows]


def workbook(folder):
    return openpyxl.load_workbook(folder / "summary.xlsx")


def sheet_table(book, name):
    heads, *rows = book[name].iter_rows(min_row=3, values_only=True)
    return [dict(zip(heads, row, strict=True)) for row in rows]


def value(printed):
    return float(printed.replace(",", ""))
