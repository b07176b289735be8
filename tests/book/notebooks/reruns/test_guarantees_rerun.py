"""Chapter 12 certifies a mean, a limit and an input only as far as each run proves them."""


def test_every_answer_is_reversed(rerun):
    run = rerun("guarantees", order=15, noise=0, spread=0, half_width=1, max_input=0.1)
    assert run.results["lock_bound"] > 1 and "**not certified**" in run.visible
    assert "**yes**: the limit of 0.7 is exceeded" in run.visible and "**no**" not in run.visible
    assert "does not cover Figure 12B" in run.visible
    assert run.results["true_miss"] > 2
    for claim in ("some slip, and settle", "The bundle hurries to"):
        assert claim in run.folded and claim not in run.visible


def test_a_loose_certificate_is_said_to_be_loose(rerun):
    run = rerun("guarantees", order=15, noise=0.2)
    assert 5e-4 < run.results["lock_bound"] < 1
    assert "the truth may differ by that much" in run.visible
    assert "the quality of lock is" not in run.visible


def test_a_limit_that_is_just_reached_stays_open(rerun):
    run = rerun("guarantees", half_width=0.35, limit=0.7)
    assert "the question stays open" in run.visible
    assert "**yes**" not in run.visible and "**no**" not in run.visible


def test_a_smaller_box_leaves_the_other_remarks_standing(rerun):
    run = rerun("guarantees", half_width=0.01)
    assert "**no**: the limit of 0.7 is safe" in run.visible
    assert "some slip, and settle" in run.visible and "The bundle hurries to" in run.visible
