"""The quick ways of reading and shrinking give what the plain ones do."""

import warnings

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import mdcs
from mdcs import _kernels
from mdcs._model.columnar import Columns, distinct, in_columns
from mdcs._model.flow_network import Arc
from mdcs._model.shrinking import renumbered, series_parts, useful_arcs
from mdcs._readers.formats import delimited

vertices = st.integers(-2, 6)
arcs = st.builds(Arc, vertices, vertices, st.integers(0, 2), st.booleans(), st.none())
names = st.sampled_from(["a", "b", " a", "é", "a long name", "a long game", "from"] * 3 + ["", "#"])
odd_lines = st.sampled_from(["", ",,", "a,b", "a,b,1,2", '"a,b",c,1', '"a\nb",c,1', "# a", '"a'])
amounts = st.sampled_from([*"0123" * 3, "2.5", "1.000", "0.125", "007", "1.", "-1", "3 kW", "2\t"])
lines = st.builds("{},{},{}".format, names, names, amounts)
headers = st.sampled_from(["capacity", "capacity", "capacity (MW)", "capacity (%)", "s_nom"])


@given(st.lists(arcs, max_size=14))
def test_shrinking_with_and_without_the_kernels(drawn):
    def shrunk():
        kept = list(useful_arcs(arc._replace(component=i) for i, arc in enumerate(drawn)))
        own = [arc._replace(component=i) for i, arc in enumerate(kept)]
        return kept, list(series_parts(renumbered(own, len(own), 2)))

    compiled = shrunk()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_kernels, "available", lambda: False)
        assert shrunk() == compiled


@given(
    st.lists(st.one_of(lines, lines, lines, odd_lines), max_size=5),
    st.sampled_from(["", "A\n"]),
    headers,
    st.sampled_from(",,;"),
)
@example(["a,b,1.000", "b,c,2"], "", "capacity", ";")
@example(["a,b,1.000", "b,c,2.5"], "", "capacity", ";")
@example(["a,b,1", "a\t,b,2"], "", "capacity", ",")
def test_a_table_reads_the_same_at_once_and_row_by_row(file, body, title, header, separator):
    path = file(title + "\n".join([f"from,to,{header}", *body]).replace(",", separator))

    def outcome():
        with warnings.catch_warnings(action="ignore"):
            try:
                network = mdcs.read_network(path)
            except mdcs.InputError as error:
                return str(error)
        return list(network._links), list(network._nodes), network._account

    compiled = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_kernels, "available", lambda: False)
        assert outcome() == compiled
        patch.setattr(delimited, "_regular_rows", lambda *_: None)
        assert outcome() == compiled


def test_a_long_table(file):
    rows = [(f"node {i % 1700}", str(i * 7 % 1900)) for i in range(6000)]
    rows += [(head, tail) for tail, head in rows]
    with pytest.warns(UserWarning, match="12,000 of the 12,000"):
        network = mdcs.read_network(file("from,to\n" + "\n".join(map(",".join, rows))))
    assert [link[1:3] for link in network._links] == rows
    assert list(network._nodes) == list(dict.fromkeys(end for row in rows for end in row))


def test_columns_change_like_a_list_and_leave_their_sharers():
    plain = [Arc(i, i + 1, 1, False, i) for i in range(4)]
    columns = in_columns(Arc, plain)
    sharer, before = Columns(Arc, *columns.columns), list(plain)
    for each in plain, columns:
        each[1] = each[3]
        del each[0]
        each.append(before[0])
    assert (list(columns), list(columns[1:]), list(sharer)) == (plain, plain[1:], before)
    assert list(distinct([1000, int("1000")], [5, 6])) == [1000, 5, 6]
