"""Reading a network from the forms in which people have it.

There is one rule: read what the file says for certain, and otherwise ask, with an error that
names the option which settles the doubt. Where one reading is the usual one, it is taken, and the
reader notes a *doubt*, which names the option in a warning. book/systems.md lists the rules.
Start at ``sources.load``, which picks the reader, and hands the doubts back with the graph.

    options       the user's answers, how a question names them, and the doubts so far
    weights       which column or attribute contains the weights; edges that are listed again
    tables        text → cells
    layouts       whether those cells are a matrix or an edge list, and the matrix
    columns       the header of an edge list, and which columns contain its nodes
    edge_lists    the edges of such a list
    graph_files   networkx graphs, and through them GraphML, GEXF and GML
    pajek         Pajek's .net
    matrix_files  Matrix Market, MATLAB's .mat and NumPy's .npy
"""
