"""From bytes to the names that were meant."""

import pytest

from tests.plugins.formats.helpers import approvals


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Jiří", "cp1250"),
        ("Ольга", "cp1251"),
        ("Muñoz", "cp1252"),
        ("Çağla", "cp1254"),
        ("王伟", "gbk"),
    ],
)
def test_the_nominees_settle_the_code_page(read, write, name, page):
    write("n.csv", f"Chair\n{name}\nEva\n")
    reading = read(f"Chair\n{name.upper()}\nEva\n".encode(page), nominees="n.csv")
    assert approvals(reading) == {"Chair": {name: 1, "Eva": 1}}


def test_a_name_that_no_code_page_explains_is_never_struck(stop, write):
    write("n.csv", "Chair\nIra\nEva\n")
    content = "Chair\nJiří\nEva\n".encode("cp1250")
    assert "--encoding" in stop(content, nominees="n.csv", write_ins="strike")


@pytest.mark.parametrize("cell", ["✅", "É", "½", "Łukasz", "王伟"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be"])
def test_unicode_is_never_taken_for_a_code_page(read, cell, encoding):
    reading = read(f"Chair [A]\n{cell}\n{cell}\n".encode(encoding), tick=[cell])
    assert (approvals(reading), reading.warnings) == ({"Chair": {"A": 2}}, ())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "cp932"])
@pytest.mark.parametrize("margin", ["", "x"])
def test_a_large_file_has_the_encoding_of_its_start(read, encoding, margin):
    name = "山田太郎と佐藤花子" * 30
    content = f"{margin}\nChair\n" + f"{name}\n" * 2500
    reading = read(content.encode(encoding), header_row=2)
    assert approvals(reading) == {"Chair": {name: 2500}}
