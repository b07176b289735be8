"""Boxes that enclose every solution from a box of initial states.

Read from the inside out: ``frame`` takes out the free rotation; ``terms`` finds one short step as
a formula that holds for every state; ``step`` evaluates it; ``cells`` carries small pieces of the
box through many such steps; ``refinement`` splits the pieces until the result is tight; and
``boxes`` is the public function.
"""
