"""Graphs of networkx, and the formats that it reads for us: GraphML, GEXF and GML."""

from __future__ import annotations

import io
import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import numpy as np

from ....numerics import checks
from ....numerics.checks import Array
from ..graph import Edges, Graph
from ..labels import NUMBER, distinct_labels, label, number
from . import weights
from .options import Options

if TYPE_CHECKING:  # the readers import it themselves, so that `import cfl` does not
    import networkx

_GEXF_NAMESPACE = re.compile(rb"""https?://(?:www\.)?gexf\.net/1\.\d(?:draft)?(?=/?["'])/?""")
# Texts and keys are matched too, so that nothing within them passes for a number.
_GML_TOKEN = re.compile(
    r"""(?P<comment>#.*)|"[^"]*"|(?P<opening>graph\s*\[)|[A-Za-z]\w*"""
    r"|(?P<mantissa>[\d.]++)(?:[eEdD](?P<exponent>[-+]?\d+))?"
)


def of_networkx(network: networkx.Graph, options: Options) -> Graph:
    """Make the graph of a networkx object, which has its own direction.

    As in networkx, the weight is the attribute of that name, and other attributes play no part.
    """
    attribute = None
    if options.weight is not None:
        attribute = weights.named_by_user(list(_attributes(network, defaults={})), options)
    labels = distinct_labels(list(network))
    edges = _edges(network, labels, attribute, defaults={})
    return weights.of_multigraph(edges, replace(options, directed=None))


def read_graphml(raw: bytes, options: Options) -> Graph:
    """Read GraphML, whose direction always stands: programs for release 0.2.0 rely on that."""
    import networkx

    # Otherwise it would copy a graph without parallel edges, which takes much memory.
    network = networkx.read_graphml(io.BytesIO(raw), force_multigraph=True)
    network.graph["edge_default"] = _shared_defaults(raw) | network.graph["edge_default"]
    result = _with_ids(network, replace(options, directed=None))
    if network.is_directed() and options.drops_direction:
        options.doubts.append(
            f"its edges stay directed, since {options.spell('directed', False)} does not apply to "
            "GraphML; to drop their direction, use networkx.read_graphml(path).to_undirected()"
        )
    return result


def _shared_defaults(raw: bytes) -> dict[str | None, str]:
    """Return the defaults that GraphML gives to nodes and edges alike, which networkx drops."""
    defaults = {}
    for _, element in ElementTree.iterparse(io.BytesIO(raw)):
        if element.tag.endswith("node"):  # the keys stand before the graph
            break
        default = element.findtext("{*}default")
        if default and element.get("for", "all") == "all":
            defaults[element.get("attr.name")] = default.strip()
    return defaults


def read_gexf(raw: bytes, options: Options) -> Graph:
    """Read GEXF under any of its namespaces, of which networkx knows only a few."""
    import networkx

    known = _GEXF_NAMESPACE.sub(b"http://www.gexf.net/1.2draft", raw)
    return _with_ids(networkx.read_gexf(io.BytesIO(known)), options)


def read_gml(text: str, options: Options) -> Graph:
    """Read GML. Its ids merely number the nodes, and are the labels only if it has no names."""
    import networkx

    network = networkx.parse_gml(_GML_TOKEN.sub(_as_networkx_spells, text), label=None)
    return _of_file(network, _names(network) or distinct_labels(list(network)), options)


def _as_networkx_spells(token: re.Match[str]) -> str:
    """Respell a token of GML, since networkx refuses parallel edges, and reads 2e-05 as 2."""
    if token["comment"]:
        return ""  # one quotation mark in it would make networkx skip the lines that follow
    if token["opening"]:
        return f"{token[0]} multigraph 1 "
    if token["exponent"]:
        point = "" if "." in token["mantissa"] else "."
        return f"{token['mantissa']}{point}e{token['exponent']}"
    return token[0]


def _with_ids(network: networkx.Graph, options: Options) -> Graph:
    """Make the graph of a file whose nodes are arranged by their ids, and may have names too."""
    ids = distinct_labels(list(network))
    result = _of_file(network, ids, options)
    names = _names(network)
    if names is None or not set(names).isdisjoint(ids):
        return result
    name_of = dict(zip(ids, names, strict=True))
    return result._replace(labels=[name_of[id_] for id_ in result.labels or ()], ids=result.labels)


def _names(network: networkx.Graph) -> list[Hashable] | None:
    """Return the names that igraph, Gephi or networkx gave the nodes, if each has its own."""
    for attribute in ("name", "label"):
        names = [name for _, name in network.nodes(data=attribute)]
        if all(isinstance(name, str | Real) for name in names):
            labels = [label(name) for name in names]
            if len(set(labels)) == len(labels):
                return labels
    return None


def _of_file(network: networkx.Graph, labels: list[Hashable], options: Options) -> Graph:
    """Make the graph of a file, where an attribute that may be the weight is pointed out."""
    defaults = network.graph.get("edge_default", {})
    attribute = weights.choose(_attributes(network, defaults), options, asks=False)
    return weights.of_multigraph(_edges(network, labels, attribute, defaults), options)


def _attributes(
    network: networkx.Graph, defaults: Mapping[Hashable, object]
) -> dict[Hashable, bool]:
    """Return the names of the edges' attributes, and of each whether it ever is a number."""
    has_numbers = {name: _is_number(value) for name, value in defaults.items()}
    for _, _, attributes in network.edges(data=True):
        for name, value in attributes.items():
            if not has_numbers.get(name):
                has_numbers[name] = _is_number(value)
    return has_numbers


def _is_number(value: object) -> bool:
    if isinstance(value, str):
        return NUMBER.fullmatch(value) is not None
    return isinstance(value, Real) and not isinstance(value, bool)


def _edges(
    network: networkx.Graph,
    labels: list[Hashable],
    attribute: Hashable | None,
    defaults: Mapping[Hashable, object],
) -> Edges:
    position = {node: p for p, node in enumerate(network)}
    sources = np.array([position[source] for source, _ in network.edges()], np.int32)
    targets = np.array([position[target] for _, target in network.edges()], np.int32)
    if attribute is None:
        edge_weights = np.ones(len(sources))
    else:
        edge_weights = _weights(network, attribute, defaults.get(attribute, 1))
    return Edges(
        labels, sources, targets, edge_weights, np.full(len(sources), network.is_directed())
    )


def _weights(network: networkx.Graph, attribute: Hashable, default: object) -> Array:
    values = []
    for source, target, attributes in network.edges(data=True):
        value = attributes.get(attribute, default)
        if isinstance(value, str):  # a file may declare its numbers as text
            if "," in value or not NUMBER.fullmatch(value.strip()):
                raise ValueError(
                    f"the edge between {source!r:.40} and {target!r:.40} has {value!r:.40} as its "
                    f"{attribute!s:.40}; write a number such as 1500.5"
                )
            value = number(value.strip())
        values.append(value)
    return checks.reals(f"the edges' attribute {attribute!r:.40}", values, booleans=True)
