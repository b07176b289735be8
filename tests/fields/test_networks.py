"""Lags and normalizations; graphs as objects; and what a network's field shows of them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import cfl
from cfl.fields.networks.readers import sources
from cfl.fields.networks.readers.options import Options

A = np.array([[0, 1.5, 0, 2], [1.5, 0, 1, 0], [0, 1, 0, 0.25], [2, 0, 0.25, 0]])
ARROWS = np.triu(A).T  # each edge only from its first end to its second


def matrix_of(source, d=4, **options):
    return sources.load(source, Options(size=d, **options)).matrix.toarray()


@pytest.mark.parametrize("d", [4, 130])
@pytest.mark.parametrize("normalize", ["size", "degree", "none"])
@pytest.mark.parametrize("complete", [True, False])
def test_the_field_and_its_series(complete, normalize, d):
    rng = np.random.default_rng(d)
    W = np.ones((d, d)) if complete else rng.normal(size=(d, d)) * (rng.random((d, d)) < 0.6)
    W[0] *= complete  # otherwise an isolated node
    (omega, x), K = rng.normal(size=(2, d)), 1.3 / (d if normalize == "none" else 1)
    field = cfl.kuramoto(omega, K, None if complete else W, lag=0.3, normalize=normalize)
    divisor = {"size": d, "degree": (W != 0).sum(axis=1).clip(1), "none": 1}[normalize]
    expected = omega + K / divisor * (W * np.sin(x - x[:, None] - 0.3)).sum(axis=1)
    assert_allclose(field(x), expected)
    assert_allclose(field.constant + np.exp(1j * field.modes @ x) @ field.coefficients, expected)

    z = cfl.solve(field, x, 0.1, order=5).z
    assert abs(z - cfl.reference(field, x, 0.1).z).max() <= cfl.error_bound(field, 5, 0.1)
    J = (field(x + 1e-6 * np.eye(d)) - field(x - 1e-6 * np.eye(d))).T / 2e-6
    mu = (abs(J).sum(axis=1) + 2 * J.diagonal().clip(max=0)).max()
    assert field.dynamics.log_norm(x[None])[0] >= mu - 1e-7
    if d == 4:
        assert_allclose(cfl.carleman_fourier(field, 5).solve(x, 0.1).z, z, atol=1e-13)


def test_the_convention_of_the_kuramoto_package():
    """There, entry (j, i) is the pull of j on i, and K is divided by the number that pull."""
    W, x = ARROWS + np.eye(4, k=3), np.arange(4.0)
    expected = 2 / (W != 0).sum(axis=0) * (W * np.sin(x[:, None] - x)).sum(axis=0)
    assert_allclose(cfl.kuramoto(np.zeros(4), 2, W.T, normalize="degree")(x), expected)


def test_networkx():
    graph = nx.DiGraph([(30, 10, {"weight": 2}), (10, 20)])
    assert_array_equal(matrix_of(graph, 3), [[0, 0, 2], [1, 0, 0], [0, 0, 0]])
    named = nx.MultiGraph([("b", "a"), ("b", "a"), ("c", "c")])
    assert cfl.kuramoto([0, 0, 0], 1, named).nodes == ["b", "a", "c"]
    assert_array_equal(matrix_of(named, 3), [[0, 2, 0], [2, 0, 0], [0, 0, 1]])
    assert cfl.kuramoto({"a": 1, "b": 2, "c": 3}, 1, named).constant.tolist() == [2, 1, 3]


def test_labelled_tables():
    table = pd.DataFrame(ARROWS, list("dcba"), list("dcba"))
    assert_array_equal(matrix_of(table[list("abcd")]), ARROWS)
    omega = pd.Series([1, 2, 3, 4], list("abcd"))
    assert cfl.kuramoto(omega, 1, table).constant.tolist() == [4, 3, 2, 1]
    with pytest.raises(ValueError, match="no entry for the node 'd'"):
        cfl.kuramoto(omega.rename({"d": "e"}), 1, table)
    with pytest.raises(ValueError, match="same labels"):
        matrix_of(table.rename(columns={"d": "e"}))


@pytest.mark.parametrize("names", ["uvw", "abcdefghij"])
def test_a_table_whose_nodes_are_called_like_the_ends_of_an_edge(names):
    ring = np.roll(np.eye(len(names)), 1, axis=1)
    assert_array_equal(matrix_of(pd.DataFrame(ring, columns=list(names)), len(names)), ring)


def test_bad_arguments(tmp_path):
    for arguments, cause in [((A,), "as adjacency"), ((1, tmp_path / "no"), "No such file")]:
        with pytest.raises(ValueError, match=cause):
            cfl.kuramoto(np.zeros(4), *arguments)
    with pytest.raises(ValueError, match="normalize must be"):
        cfl.kuramoto([0, 0], 1, normalize="mean")
    for option in ("directed", "layout", "parallel", "header"):
        with pytest.raises(ValueError, match=f"{option} must be .* or None, not 'no'"):
            cfl.kuramoto([0, 0], 1, **{option: "no"})
    with pytest.raises(TypeError, match="weight must name"):
        cfl.kuramoto([0, 0], 1, weight=False)


def test_the_weights_of_an_object_are_chosen_as_in_networkx():
    graph = nx.Graph([(0, 1, {"weight": 2, "length": 7}), (1, 2, {"length": 5})])
    for weight in ("weight", "length", None):
        assert_array_equal(
            matrix_of(graph, 3, weight=weight), nx.to_numpy_array(graph, weight=weight)
        )
    assert matrix_of(nx.Graph([(0, 1, {"length": 7})]), 2).max() == 1
    with pytest.raises(ValueError, match="weight='lenght' names nothing.*'length'"):
        matrix_of(graph, 3, weight="lenght")
    assert_array_equal(matrix_of(A, weight=None), A != 0)
    with pytest.raises(ValueError, match="names nothing in a matrix"):
        matrix_of(A, weight="length")


@pytest.mark.parametrize("directed", [True, False])
def test_objects_keep_their_own_direction(directed):
    for source in (ARROWS, nx.DiGraph(ARROWS.T)):
        assert_array_equal(matrix_of(source, directed=directed), ARROWS)
    assert_array_equal(matrix_of(nx.Graph(A), directed=directed), A)


def test_nodes_that_are_spelt_alike_stay_apart():
    field = cfl.kuramoto({"01": 5, 1: 6, "1": 7}, 1, nx.path_graph([1, "1", "01"]))
    assert field.nodes == [1, "1", "01"]
    assert field.constant.tolist() == [6, 7, 5]


def test_objects_that_must_be_converted():
    class Graph:  # with the one member that igraph shares with networkx
        __module__ = "igraph"

        def is_directed(self):
            return False

    with pytest.raises(TypeError, match=r"graph of igraph.*to_networkx\(\)"):
        matrix_of(Graph())
    with pytest.raises(ValueError, match="from_pandas_edgelist"):
        matrix_of(nx.to_pandas_edgelist(nx.Graph(A)))


@pytest.mark.parametrize("kind", [dict, pd.Series])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array, pd.DataFrame])
def test_the_keys_of_omega_are_matched_to_the_rows_of_a_plain_matrix(form, kind):
    def field(omega):
        return cfl.kuramoto(kind(omega), 1, form(A[:3, :3]))

    assert field({2: 10, 0: 20, 1: 30}).constant.tolist() == [20, 30, 10]
    assert field({1: 10, 2: 20, 3: 30}).constant.tolist() == [10, 20, 30]
    named = field({"c": 10, "a": 20, "b": 30})
    assert named.constant.tolist() == [10, 20, 30]
    assert named.nodes == ["c", "a", "b"]
    with pytest.warns(UserWarning, match="numbers that do not ascend"):
        unsorted = field({3: 10, 1: 20, 2: 30})
    assert unsorted.constant.tolist() == [10, 20, 30]
    assert unsorted.nodes == [3, 1, 2]


@pytest.mark.parametrize("normalize", ["size", "degree"])
@pytest.mark.parametrize(
    "adjacency, ending",
    [
        (None, "constant, all-to-all>"),
        (A, "constant, 4 undirected weighted edges>"),
        (A != 0, "constant, 4 undirected unweighted edges>"),
        (ARROWS + np.eye(4), "constant, 4 directed weighted edges, 4 loops>"),
        (
            nx.path_graph("dcba", nx.DiGraph),
            "3 directed unweighted edges, nodes ['d', 'c', 'b', 'a']>",
        ),
    ],
)
def test_a_field_shows_what_was_read(adjacency, ending, normalize):
    assert repr(cfl.kuramoto(np.zeros(4), 2, adjacency, normalize=normalize)).endswith(ending)


def test_the_nodes_of_a_field():
    assert cfl.kuramoto(np.zeros(3), 1, nx.path_graph([30, 4, 100])).nodes == [4, 30, 100]
    assert cfl.kuramoto(np.zeros(4), 1, A).nodes == [0, 1, 2, 3]
    assert cfl.kuramoto({"b": 1, "a": 2}, 1).nodes == ["b", "a"]
    assert cfl.Field.from_expression("sin(x)").nodes is None
