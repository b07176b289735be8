"""What Chapter 8 of release 0.3.0 imports for an animation. The website now computes its own."""


def Animation(*_paths: object, **_options: object) -> None:
    """Accept the paths, which nothing plays any more."""
