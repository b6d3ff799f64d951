"""Data and plan files, as people save them."""

import numpy as np
import pytest

from variates.cli import plan_file
from variates.readers import data_file
from variates.readers.errors import UsageError

DATA = [0.5, -1.25, 1234.5, 2]
PLAN = ["normal loc=10 scale=0.5", "gamma shape=2.5"]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / "file")

    return save


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, end, saved):
    data = "Größe\n\n# measured\n0.5\n-1.25 # odd\n  1234.5\n2".replace("\n", end).encode(encoding)
    assert data_file.read_data(saved(data), None, None).tolist() == DATA
    plan = "Mein Plan für heute\nNORMAL 10 Scale = .5\n\n# c\ngamma 2.5 # d\n".replace("\n", end).encode(
        encoding
    )
    assert [draw.title for draw in plan_file.read_plan(saved(plan))] == PLAN


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("0,5\n-1,25\n1234,5\n2\n", None),
        ('"0,5"\n"-1,25"\n"1.234,5"\n"2"\n', None),
        ('x\n0.5\n\u22121.25\n"1,234.5"\n2E0\n', None),
        ("0.5, -1.25, 1234.5, 2", None),
        ("0.5 -1.25\n1234.5 2\n", "all"),
        ("0,5;\n-1,25;\n1234,5;\n2;\n;\n", None),
        ("Survey of 2024;\n\nid;Weight\n;kg\n1;0,5\n2;-1,25\n3;1 234,5\n4;2\n", "weight"),
        ("sep=;\nname;x\na;0,5\nb;-1,25\nc;1234,5\nd;2\n", None),
        ("1\t0,5\n2\t-1,25\n3\t1234,5\n4\t2\n", "2"),
        ("Body height\n0.5\n-1.25\n1234.5\n2\n", "body height"),
        ("land,2019,2020\na,1.5,0.5\nb,1.5,-1.25\nc,1.5,1234.5\nd,1.5,2\n", "2020"),
        ("x,tags\n0.5,a;b\n-1.25,a;b\n1234.5,a;b\n2,a;b\n", None),
        ("# a b\n1 0.5\n1 -1.25\n1 1234.5\n1 2\n", "b"),
        ("#,x\n1,0.5\n2,-1.25\n3,1234.5\n4,2\n", "x"),
        (",0\n0,0.5\n1,-1.25\n2,1234.5\n3,2\n", None),
        ('"x"\n"1" 0.5\n"2" -1.25\n"3" 1234.5\n"4" 2\n', None),
        ('note,x\n"a,\nb",0.5\nc,-1.25\nd,1234.5\ne,2\n', "x"),
    ],
)
def test_layouts_of_data(text, column, saved):
    assert data_file.read_data(saved(text), column, None).tolist() == DATA


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,5\n2,5\n", "line 1: '1,5' may be two columns or one number"),
        ("x\n1,234\n2,345\n", "line 2: the comma in '1,234' may mark thousands"),
        ("a,b\n1,5\n2,5\n", r"line 2: there are numbers in the columns 1 \(a\), 2 \(b\)"),
        ("x\n1\nNA\n", "line 3: a value is missing"),
        ("1.2x\n2\n", "line 1: '1.2x' is not a finite number"),
        ("1\n2\nnan\n", "line 3: 'nan' is not a finite number"),
        ("a;0,5\nb;1.5\n", "line 2: '1.5' is not a finite number with a decimal comma"),
        ("a,1\nb,2\nc,3,5\n", "line 3: expected 2 columns, got 3"),
        ("a,1\nb,2\nTotal,3\n", "line 3: 'Total' looks like a summary"),
        ('x\n1.5\n""\n2.5\n', "line 3: a value is missing"),
        ("Al Bo 1.5\nCy Di 1.6\nEd Fo 1.7 x\n", "line 3: expected 3 columns, got 4"),
        ("x\n", "holds no numbers"),
        (b"PK\x03\x04\x14\x00" + bytes(range(1, 255)), "is not text"),
    ],
)
def test_data_that_is_ambiguous_or_wrong(text, message, saved):
    with pytest.raises(UsageError, match=message):
        data_file.read_data(saved(text), None, None)


def test_an_option_settles_a_comma(saved):
    name = saved("1,5\n2,25\n")
    assert data_file.read_data(name, None, "comma").tolist() == [1.5, 2.25]
    assert data_file.read_data(name, "2", "point").tolist() == [5, 25]


@pytest.mark.parametrize(
    ("text", "notice"),
    [("t,h\n#101,1.5\na,2.5\nb,3.5\n", "line 2 and any"), ("0\n1.5\n2.5\n", "line 1 is taken")],
)
def test_a_doubtful_line_is_named(text, notice, saved, capsys):
    data_file.read_data(saved(text), None, None)
    assert notice in capsys.readouterr().err


def test_a_short_row_of_a_table_with_spaces_is_refused(saved):
    with pytest.raises(UsageError, match="line 3: expected 4 columns, got 3"):
        data_file.read_data(saved("name height weight\nAl Bo 1.5 70\nCy 1.6 80\n"), "height", None)


def test_arrays(tmp_path):
    np.save(tmp_path / "x.npy", np.c_[DATA, DATA[::-1]])
    assert data_file.read_data(str(tmp_path / "x.npy"), "1", None).tolist() == DATA
    with pytest.raises(UsageError, match="choose with --column"):
        data_file.read_data(str(tmp_path / "x.npy"), None, None)


def test_limits(saved, monkeypatch):
    monkeypatch.setattr(data_file, "MOST_VALUES", 3)
    with pytest.raises(UsageError, match="the limit is 3"):
        data_file.read_data(saved("1 2 3 4"), None, None)
    for text, limit in (("#" * (10**6 + 1), "1 MB"), ("random\n" * 1001, "1,000 lines")):
        with pytest.raises(UsageError, match=f"the limit is {limit}"):
            plan_file.read_plan(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "law;first;second\nnormal;10;0,5\ngamma;2,5;\n",
        "law,a,b\nnormal,10,0.5\ngamma,2.5,\n",
        '"normal","10","0,5"\n"gamma","2,5",""\n',
        "normal 10 0,5\ngamma shape=2,5\n",
        "Normal(10, 0.5)\ngamma\t2,5\n",
        '"normal loc=10,scale=0.5"\n"gamma 2.5"\n',
    ],
)
def test_layouts_of_plans(text, saved):
    assert [draw.title for draw in plan_file.read_plan(saved(text))] == PLAN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("normal 0,1\n", "line 1: '0,1' may be one number or several"),
        ("poisson 1,000\n", "line 1: the comma in '1,000' may mark thousands"),
        ("normall\nrandom\n", "line 1: unknown law 'normall'; did you mean normal"),
        ("gauss 0 1\nrandom\n", "line 1: unknown law"),
        ("random\n\nsomething\n", "line 3: unknown law"),
        ("random\nnormal 0 -1\n", "line 2: scale must be"),
        ("normal;;2\n", "line 1: a cell is empty"),
        ("Title\n", "names no law"),
    ],
)
def test_plans_that_are_ambiguous_or_wrong(text, message, saved):
    with pytest.raises(UsageError, match=message):
        plan_file.read_plan(saved(text))
