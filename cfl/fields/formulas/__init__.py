"""Typed formulas: from their text to a table of modes.

The modules, as a formula passes through them:

- ``texts`` takes the formulas out of the user's argument. ``lists`` splits a text of several.
- ``spelling`` turns pasted signs into plain ASCII.
- ``names`` says which functions, constants and variables a formula may use.
- ``grammar`` parses the ``tokens`` of the text into a checked tree. If it cannot, ``pieces`` and
  ``hints`` find a spelling to offer.
- ``algebra`` multiplies the tree out into a sum of waves. It counts with ``rounded`` numbers and
  exact ``wavenumbers``.
- ``modes`` puts the waves in a table, once ``frequencies`` has found each one's mode.
- ``sampled`` treats the formulas that cannot be multiplied out.
- ``expansion`` runs those steps, and makes the field.

``quantities`` reads formulas of a field's state by the same steps.
``taylor_arithmetic`` computes the Maclaurin series of a formula, for the classical lift.
"""
