"""Chapter 14 speaks of Shapiro steps only where its curves have them."""


def test_strong_noise_without_a_drive_has_no_flat_stretch(rerun):
    run = rerun("noise", noise=1.5, drive=0)
    assert "σ = 1.5 has no step. That for σ = 3 has no step." in run.visible
    for claim in ("flat stretch", "waits in a hollow", "changes little", "narrow peak"):
        assert claim in run.folded and claim not in run.visible
    assert "staircases" not in run.visible and "is flat at" not in run.visible
    assert 0.7 < run.results["voltage"] < 0.71


def test_a_remark_stays_while_its_own_check_holds(rerun):
    run = rerun("noise", drive=0)
    assert "flat stretch" in run.folded
    for claim in ("waits in a hollow", "changes little", "narrow peak"):
        assert claim in run.visible


def test_a_strong_drive_has_its_steps_counted(rerun):
    run = rerun("noise", drive=1.5)
    assert "σ = 0.3 has steps at the heights 1 and 2." in run.visible
    assert "a trace of the next at 2" in run.folded


def test_paths_that_do_not_slip_are_not_said_to(rerun):
    run = rerun("noise", noise=0.2, drive=0, rate=3)
    assert "slips one turn" in run.folded and "slips one turn" not in run.visible
