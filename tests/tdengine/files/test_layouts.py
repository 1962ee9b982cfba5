"""Separators, headers and the choice of columns."""

import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tdengine.files import split as row_reader

ROWS = [(1, 2, 100), (2, 3, 250), (3, 1, 400)]


def table(row, above=""):
    lines = (
        row.format(u=u, v=v, t=t, end=t + 7, k=k) for k, (u, v, t) in enumerate(ROWS)
    )
    return above + "\n".join(lines)


@pytest.mark.parametrize(
    ("above", "row"),
    [
        ("", "{u} {v} {t}"),
        ("", "{t}\t{u}\t{v}"),
        ("", "  {u}   {v}\t\t{t} "),
        ("", "{u}, {v}, {t}"),
        ("", "{u},\t{v},\t{t}"),
        ("", "{u}, {v} {t}"),
        ("", "{u};{v},{t}"),
        ("", "{u},{v} {t}"),
        ("", "{u},{v},{t},"),
        ("", '"{u}","{v}","{t}"'),
        ("", '"{u}" "{v}" {t}'),
        ("", "{u} {v} {t} # seen twice"),
        ("", "{u} {v} 0,5 {t},0"),
        ("", "{u} {v} {t} {end}"),
        ("", "{t} {end} {u} {v}"),
        ("", "{t} {u} {v} MED MED"),
        ("", "{u},{v},{t}\n\n,,"),
        ("% sym\n% 3 3 3\n", "{u} {v} 1 {t}"),
        ("Contacts of 2024\n\n", "{u},{v},{t}"),
        ("Ward 3, week 2, 2024\n,,\nExported,2024-01-05,\nU,V,T\n", "{u},{v},{t}"),
        ("sep=;\nTIME;Source;Target\n", "{t};{u};{v}"),
        ("# a b c\n# to time from\n# time in seconds\n", "{v} {t} {u}"),
        ("# Timestamp\tToNodeId\tFromNodeId\n", "{t}\t{v}\t{u}"),
        ("", "{u},{v},{t} # seen twice"),
        ("% columns: j, t, i\n", "{v}\t{t}\t{u}"),
        ("#,node2,node1,timestamp\n", "{k},{v},{u},{t}"),
        ("personA personB time (s)\n", "{u} {v} {t}"),
        ("id,user_id_1,user_id_2,startTime,endTime\n", "{k},{u},{v},{t},{end}"),
        ("End,Start,Tag A,Tag B\n", "{end},{t},{u},{v}"),
        ("t,i,j,Ci,Cj\n", "{t},{u},{v},1A,1B"),
        ("timestamp,caller,callee,duration\n", "{t},{u},{v},-1"),
        (",contact_time,day,id1,id2\n", "{k},{t},22,{u},{v}"),
        ("u v t\n", "{k} {u} {v} {t}"),
        ("u v t\n", "{u},{v},{t}"),
        ("Wer;Mit wem;Sekunde\n", "{u};{v};{t}"),
        ("time,who,whom,duration\n", "{t},{u},{v},2"),
        ("| u | v | t |\n|---|---|---|\n", "| {u} | {v} | {t} |"),
        ("u,v,t,note\n", '{u},{v},{t},"two,\n# ""lines"""'),
        ("u,v,t,note\n", '{u},{v},{t},a 5" disk'),
        ("u,v,t,note\n", "{u},{v},{t}"),
        ("", "u,v,t\n{u},{v},{t}"),
    ],
)
def test_layouts(rows, above, row):
    assert rows(table(row, above)) == ROWS


def test_separators_may_change_from_row_to_row(rows):
    assert rows("1 2 100\n2,3,250\n3;1\t400\n") == ROWS


@pytest.mark.parametrize("separator", [",", ";", "\t", "   "])
def test_names_with_spaces(rows, separator):
    expected = [("Tag 1", "Tag 2", 5), ("Tag 2", "Tag 3", 9), ("Tag 3", "Tag 1", 12)]
    assert (
        rows("\n".join(separator.join(map(str, row)) for row in expected)) == expected
    )


def test_a_comment_sign_within_a_name_is_kept(read):
    assert read("t,u,v\n5,#7,Team # A\n").nodes == ("#7", "Team # A")


@pytest.mark.parametrize("below", ["", "# so that it is split line by line"])
@pytest.mark.parametrize(
    ("field", "name"),
    [
        (' "Al"', "Al"),
        ('  " Al " ', "Al"),
        ("\tAl\xa0", "Al"),
        ('"Al ""B"""', 'Al "B"'),
        ('Al "B"', 'Al "B"'),
        ('"Al" B', "Al B"),
    ],
)
def test_fields_are_unquoted_and_trimmed(rows, field, name, below):
    text = f'u,v,t\n{field},Cy,"5"\nCy,{field}, 6\xa0\n{below}'
    assert rows(text) == [(name, "Cy", 5), ("Cy", name, 6)]


def test_accents_have_one_form(read):
    assert read("u,v,t\ne\u0301,b,1\n\xe9,b,2\n").nodes == ("b", "\xe9")


def test_ids_are_kept_exactly(read):
    big = 2**70
    contacts = read(f"u,v,t\n007,7,1\nNA,null,2\n{big},{big + 1},3\n 7 ,1e3,4\n")
    assert set(contacts.nodes) == {
        "007",
        "7",
        "NA",
        "null",
        "1e3",
        f"{big}",
        f"{big + 1}",
    }
    assert read(f"u,v,t\n{2**53},{2**53 + 1},0\n10,9,0\n").nodes == (
        9,
        10,
        2**53,
        2**53 + 1,
    )


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n2 3 1\n3 1 2\n",
        "1,1,9,7\n1,2,5,9\n2,1,7,3\n2,5,9,1\n3,2,7,5\n",
        "u,v,t,timestamp\n1,2,3,40\n2,3,4,10\n",
        "id1,id2,name1,name2,t\n1,2,a,b,5\n",
        "Ann Lee Bob Ray 5\nBob Ray Cy Lo 6\nAnn Lee Cy Lo 7\n",
        "u,v,date,time\n1,2,2024-03-04,9.30\n2,3,2024-03-05,10.15\n",
        "u,v,duration\n1,2,50\n2,3,70\n",
        "u,v,day,time\n1,2,1,10\n1,2,1,90\n1,2,2,20\n1,2,2,80\n",
        "time,person,room\n" + "".join(f"{k},P{k % 4},R{k % 3}\n" for k in range(12)),
    ],
)
def test_unclear_columns_are_refused(read, text):
    with pytest.raises(ValueError, match="pass columns="):
        read(text)


def test_columns_by_heading_or_position(rows):
    text = table("{t},x,{v},{u}", "Log\nc,d,b,A\n")
    assert rows(text, columns=("a", "b", "c")) == rows(text, columns=[3, 2, 0]) == ROWS


@pytest.mark.parametrize(
    "columns",
    ["uvt", (0, 1), (0, 1, 3), (0, 1, -1), (0, 0, 2), ("u", "v", "x"), (0, 1, 2.0)],
)
def test_bad_columns(read, columns):
    with pytest.raises(ValueError, match="columns"):
        read(table("{u},{v},{t}", "u,v,t\n"), columns=columns)


@settings(
    max_examples=150,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    order=st.sampled_from(["tuv", "uvt", "uvwt"]),
    size=st.sampled_from([5, 30, 200]),
    people=st.sampled_from([4, 20, 100]),
    span=st.sampled_from([10, 100, 10**5]),
    by=st.sampled_from("tuw"),
    seed=st.integers(0, 1000),
)
def test_whole_numbers_are_read_rightly_or_refused(
    rows, order, size, people, span, by, seed
):
    warnings.simplefilter("ignore", UserWarning)  # such as that these may be steps
    rng = np.random.default_rng(seed)
    u, t = rng.integers(people, size=size), rng.integers(span, size=size)
    v = (u + rng.integers(1, people, size=size)) % people
    columns = {"u": u, "v": v, "t": t, "w": np.ones(size, int)}
    lines = np.column_stack([columns[c] for c in order])[
        np.argsort(columns[by], kind="stable")
    ]
    try:
        found = rows("\n".join(" ".join(map(str, line)) for line in lines))
    except ValueError as error:
        assert "columns=" in str(error)
        assert not (size == 200 and span == 10**5), "this one is clear"
    else:
        assert sorted(found) == sorted(zip(u, v, t, strict=True))


@pytest.mark.parametrize("block", [1, 30, 1 << 20])
@pytest.mark.parametrize(
    "row", ["{u} {v} {t}", '{u},{v},{t},"a\nb"', "{u};{v};{t}\n# c"]
)
def test_blocks_do_not_show(read, rows, monkeypatch, block, row):
    monkeypatch.setattr(row_reader, "_BLOCK", block)
    text = (table(row) + "\n") * 5
    assert rows(text) == sorted(ROWS * 5, key=lambda row: row[2])
    with pytest.raises(ValueError, match=f"line {len(text.splitlines()) + 1} "):
        read(text + "4\n")
