"""Chapter 15 promises the lane only where it is proved, and blames only plans that fail."""

PROMISE = "**every** initial state ends in the lane"


def test_ends_outside_the_lane_are_not_said_to_lie_inside(rerun):
    run = rerun("control", target=1, allowed_miss=0.05)
    assert run.results["true_miss"] > 0.05
    assert "This plan leaves some starts outside the lane." in run.visible
    assert "neither of these grids would have done" in run.visible
    assert PROMISE not in run.visible
    for claim in ("The proved ends on the right lie inside", "hurries north", "Nine starts"):
        assert claim in run.folded and claim not in run.visible


def test_the_order_of_the_manuals_edition_decides_nothing(rerun):
    run = rerun("control", order=8)
    assert "does not decide which plan has the lower true cost" in run.visible
    assert "This plan leaves some starts outside the lane." in run.visible
    assert "Yes, a grid would have done." in run.visible
    for claim in ("The proved ends on the right lie inside", "less than a tenth"):
        assert claim in run.folded and claim not in run.visible
    assert "Judged by its corners" in run.visible  # the order has no part in that plan


def test_order_7_finds_a_negative_cost_as_the_text_says(rerun):
    run = rerun("control", order=7, half_length=1, target=2.5)
    assert run.results["cost"] < 0
    assert "that is the error of the model" in run.visible


def test_a_lane_between_the_miss_and_its_bound_stays_undecided(rerun):
    results = rerun("control", order=7).results
    between = (results["true_miss"] + results["promised_miss"]) / 2
    run = rerun("control", order=7, allowed_miss=between)
    assert "too close to these two numbers" in run.visible
    assert PROMISE not in run.visible and "This plan leaves" not in run.visible


def test_corners_that_suffice_are_not_blamed(rerun):
    run = rerun("control", half_length=0.1, allowed_miss=0.3, order=7)
    assert "All of these end in the lane" in run.visible
    assert "proved to end in the lane under each of the four plans" in run.visible
    for claim in ("bent into an arch", "more than half of the starts", "corners' plan fails"):
        assert claim in run.folded and claim not in run.visible
