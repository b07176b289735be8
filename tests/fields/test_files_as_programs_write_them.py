"""Network files in the forms that common programs write, though the usual readers misread them."""

import unicodedata

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cfl
from cfl.fields.networks.readers import sources
from cfl.fields.networks.readers.options import Options

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def file(tmp_path):
    def write(text, ending):
        path = tmp_path / f"network{ending}"
        path.write_text(text, encoding="utf-8")
        return path

    return write


def assert_is_chain(path, first, second, **options):
    """Check that a file holds three nodes in a row, with these two weights, and no doubt."""
    graph = sources.load(path, Options(**options))
    chain = [[0, first, 0], [first, 0, second], [0, second, 0]]
    assert_array_equal(graph.matrix.toarray(), chain)
    assert not graph.doubts


def gml(*edges, opening=""):
    nodes = "".join(f'node [ id {p} label "1e{p} graph [" ]\n' for p in range(3))
    lines = "".join(f"edge [ source {p} target {q} weight {w} ]\n" for p, q, w in edges)
    return f'# a "graph [ 1e5\ngraph\n[\n{opening}\n{nodes}{lines}]\n'


@pytest.mark.parametrize(
    "written, weight",
    [("2e-05", 2e-5), ("-3E+2", -300), ("1e3", 1000), ("1.5e-3", 0.0015), ("2.5D-01", 0.25)],
)
def test_a_gml_weight_keeps_its_exponent(file, written, weight):
    assert_is_chain(file(gml((0, 1, written), (1, 2, 0.5)), ".gml"), weight, 0.5)


def test_texts_in_gml_stay_as_they_are(file):
    graph = sources.load(file(gml((0, 1, 1)), ".gml"), Options())
    assert graph.labels == ["1e0 graph [", "1e1 graph [", "1e2 graph ["]


@pytest.mark.parametrize("opening", ["", "multigraph 0", "multigraph 1"])
def test_parallel_edges_in_gml_add_up(file, opening):
    path = file(gml((0, 1, 1.5), (0, 1, 2.0), (1, 2, 1.0), opening=opening), ".gml")
    assert_is_chain(path, 3.5, 1)
    assert_is_chain(path, 3.5, 1, parallel="add")
    with pytest.raises(ValueError, match="has two weights"):
        sources.load(path, Options(parallel="once"))


@pytest.mark.parametrize("namespace", ['xmlns="http://graphml.graphdrawing.org/xmlns"', ""])
@pytest.mark.parametrize(
    "scope, weight", [('for="all"', 0.25), ("", 0.25), ('for="edge"', 0.25), ('for="node"', 1)]
)
def test_a_graphml_default_applies_to_edges_unless_it_is_for_others(file, namespace, scope, weight):
    text = f"""<{f"graphml {namespace}".strip()}>
      <key id="w" {scope} attr.name="weight" attr.type="double"><default>0.25</default></key>
      <graph edgedefault="undirected">
        <node id="a"/><node id="b"/><node id="c"/>
        <edge source="a" target="b"/>
        <edge source="b" target="c"><data key="w">2</data></edge>
      </graph>
    </graphml>"""
    assert_is_chain(file(text, ".graphml"), weight, 2)


@pytest.mark.parametrize("host", ["www.gexf.net", "gexf.net"])
@pytest.mark.parametrize("version", ["1.0", "1.1draft", "1.2draft", "1.2", "1.3"])
def test_gexf_is_read_under_each_namespace(file, host, version):
    text = f"""<gexf xmlns="http://{host}/{version}" xmlns:viz="http://{host}/{version}/viz">
      <graph defaultedgetype="undirected" mode="static">
        <nodes>
          <node id="0" label="a"><viz:size value="2"/></node>
          <node id="1" label="b"/><node id="2" label="c"/>
        </nodes>
        <edges>
          <edge id="0" source="0" target="1" weight="3.0"/><edge id="1" source="1" target="2"/>
        </edges>
      </graph>
    </gexf>"""
    assert_is_chain(file(text, ".gexf"), 3, 1)


@pytest.mark.parametrize("preamble", ["Three pumps\n*Description two pipes", "*Network a\n*Date 1"])
def test_text_before_pajeks_vertices_is_a_comment(file, preamble):
    text = f'{preamble}\n*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2 2.0\n2 3 0.5\n'
    assert_is_chain(file(text, ".net"), 2, 0.5)


def test_edges_before_pajeks_vertices_are_no_comment(file):
    with pytest.raises(ValueError, match="in line 2, '1' is not a vertex"):
        sources.load(file("*Edges\n1 2\n*Vertices 2\n", ".net"), Options())


def matrix_market(symmetry, *entries):
    banner = f"%%MatrixMarket matrix coordinate real {symmetry}"
    return "\n".join([banner, f"3 3 {len(entries)}", *entries, ""])


def test_a_symmetric_matrix_that_lists_both_triangles_is_not_doubled(file):
    entries = ["2 1 1.5", "1 2 1.5", "3 2 1", "2 3 1"]
    path = file(matrix_market("symmetric", *entries), ".mtx")
    with pytest.warns(UserWarning, match="lists both triangles"):
        field = cfl.kuramoto([0, 0, 0], 3, path)
    assert field([0, np.pi / 2, 0])[[0, 2]] == pytest.approx([1.5, 1])
    assert_is_chain(file(matrix_market("general", *entries), ".mtx"), 1.5, 1)


def test_each_edge_of_a_symmetric_matrix_may_be_in_either_triangle(file):
    assert_is_chain(file(matrix_market("symmetric", "2 1 1.5", "2 3 1"), ".mtx"), 1.5, 1)


@pytest.mark.parametrize("symmetry, upper", [("symmetric", 2), ("skew-symmetric", 1)])
def test_triangles_that_break_their_symmetry_are_refused(file, symmetry, upper):
    path = file(matrix_market(symmetry, "2 1 1", f"1 2 {upper}"), ".mtx")
    with pytest.raises(ValueError, match="they differ; .* write 'general'"):
        sources.load(path, Options())


@pytest.mark.parametrize("ending", [".txt", ".npy"])
@pytest.mark.parametrize("first", [1_700_000_100, 1_700_000_100_000, 20240105, 1995])
def test_a_third_column_that_looks_like_times_is_kept_with_a_warning(tmp_path, ending, first):
    rows = np.array([[p, p + 1, first + p] for p in range(1, 5)])
    path = tmp_path / f"network{ending}"
    if ending == ".npy":
        np.save(path, rows)
    else:
        np.savetxt(path, rows, fmt="%d")
    with pytest.warns(UserWarning, match="looks like times; to leave it out, give weight=None"):
        cfl.kuramoto(np.zeros(5), 1, path)
    assert sources.load(path, Options()).matrix.max() == first + 4
    for weight, largest in [(None, 1), (2, first + 4)]:
        graph = sources.load(path, Options(weight=weight))
        assert graph.matrix.max() == largest
        assert not graph.doubts


def test_named_or_widely_spread_weights_are_no_times(file):
    assert_is_chain(file("source,target,weight\na,b,2000\nb,c,2001\n", ".csv"), 2000, 2001)
    assert_is_chain(file("a b 2000\nb c 1700000000\n", ".txt"), 2000, 1.7e9)


COMPOSED, DECOMPOSED = (unicodedata.normalize(form, "Zürich") for form in ("NFC", "NFD"))


@pytest.mark.parametrize("key", [COMPOSED, DECOMPOSED])
@pytest.mark.parametrize("first", [COMPOSED, DECOMPOSED])
@pytest.mark.parametrize("second", [COMPOSED, DECOMPOSED])
def test_a_name_in_either_unicode_form_is_one_node(file, key, first, second):
    path = file(f"source,target\nBern,{first}\n{second},Chur\n", ".csv")
    assert_is_chain(path, 1, 1)
    field = cfl.kuramoto({key: 2, "Chur": 3, "Bern": 1}, 1, path)
    assert_array_equal(field.constant, [1, 2, 3])
    assert field.nodes[1] == (first if first == second else COMPOSED)
    with pytest.raises(ValueError, match="no entry for the node 'Chur'"):
        cfl.kuramoto({key: 2, "Basel": 3, "Bern": 1}, 1, path)
