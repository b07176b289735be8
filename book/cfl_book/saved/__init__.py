"""What exists only for notebooks that readers saved from earlier releases.

They reach it through ``cfl.chapters``, and nothing else imports from it.
"""
