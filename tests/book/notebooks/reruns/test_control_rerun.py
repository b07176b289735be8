"""Chapter 15 promises the lane only where it is proved, and blames only plans that fail."""

PROMISE = "proved to end in the lane"


def sentence_with(opening, run):
    """Returns the rest of the verdict that opens so, which names its plans, or nothing."""
    return run.visible.partition(f"{opening} under ")[2].partition(".")[0]


def test_ends_outside_the_lane_are_not_said_to_lie_inside(rerun):
    run = rerun("control", target=1, allowed_miss=0.05)
    assert run.results["true_miss"] > 0.05
    assert "Some solutions end outside the lane under each of the four plans." in run.visible
    assert PROMISE not in run.visible
    assert "Nine initial states" in run.folded and "Nine initial states" not in run.visible


def test_the_order_of_the_manuals_edition_fails_where_the_grids_work(rerun):
    run = rerun("control", order=8)
    assert "lift" in sentence_with("outside the lane", run)
    assert sentence_with(PROMISE, run) == "the plans from the 3 × 3 grid and the 9 × 9 grid"
    assert "The 3 × 3 grid beats the lift" in run.visible
    assert "Nine initial states" in run.folded and "Nine initial states" not in run.visible
    assert "Judged by its four dots" in run.visible  # the order has no part in that plan


def test_order_7_finds_a_negative_cost_as_the_text_says(rerun):
    run = rerun("control", order=7, half_length=1, target=2.5)
    assert run.results["cost"] < 0
    assert "that is the error of the model" in run.visible


def test_a_lane_between_the_miss_and_its_bound_stays_undecided(rerun):
    results = rerun("control", order=7).results
    between = (results["true_miss"] + results["promised_miss"]) / 2
    run = rerun("control", order=7, allowed_miss=between)
    assert "lift" in sentence_with("stays undecided", run)
    assert "lift" not in sentence_with(PROMISE, run) + sentence_with("outside the lane", run)


def test_corners_that_suffice_are_not_blamed(rerun):
    run = rerun("control", half_length=0.1, allowed_miss=0.3, order=7)
    assert "proved to end in the lane under each of the four plans" in run.visible
    assert "more than half of the box" in run.folded
    assert "more than half of the box" not in run.visible
