"""The explorer's page. test_numerics_in_browser.py tests the numbers behind it."""

import re
import shlex
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from playwright.sync_api import expect

import cfl
from cfl_book.page import parameters

PAPER = "?order=10&omega=1&time=0.5&phase=0.785"
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}
LIFTS = [cfl.carleman, cfl.carleman_fourier, cfl.fourier]
PIXELS = """canvases => canvases.map(canvas =>
    [...canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data].join())"""


def wait_for(page, address):
    expect(page.locator("#explorer")).to_have_attribute("data-shown", address, timeout=60_000)


def go(page, address):
    """Change the view as Back and Forward do."""
    page.evaluate(
        "a => { history.pushState(null, '', a); dispatchEvent(new Event('popstate')) }", address
    )
    wait_for(page, address)


def maps(page):
    """The colours of the three maps, with the axes lift, phase, time and channel."""
    texts = page.locator("#explorer canvas").evaluate_all(PIXELS)
    pixels = np.array([text.split(",") for text in texts], int).reshape(3, 101, 201, 4)
    return pixels[:, ::-1, :, :3].transpose(0, 2, 1, 3)


def levels(page):
    """The decimal logarithms of the errors, read back from the colours of the maps' top rows."""
    palette = matplotlib.colormaps["viridis"](np.arange(256), bytes=True)[:, :3]
    return -5 + 6 * abs(maps(page)[:, :, -1, None] - palette).sum(axis=-1).argmin(axis=-1) / 255


def errors(page):
    """The errors in the legend, by method. One that is only bounded is given as that bound."""
    text = page.locator("#explorer-curves .legend").inner_text()
    text = text.replace("×10", "e").replace("below 10", "1e").replace("above ", "")
    text = text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))
    return {name: float(size) for name, size in re.findall(r"(\S+): error (\S+)", text)}


def enter(page, formula):
    page.get_by_label("Field", exact=True).fill(formula)
    page.keyboard.press("Enter")


def test_a_typed_field_gives_the_maps_of_cfl(visit):
    page = visit("book/explorer")
    expect(page.locator("#explorer-static")).to_be_hidden()
    enter(page, "1/(2 − cos(x))")
    wait_for(page, "?field=1%2F%282+-+cos%28x%29%29&order=10&omega=0&time=0.5&phase=0.785")
    field = cfl.Field.from_expression("1/(2 - cos(x))")
    phases = np.linspace(-np.pi, np.pi, 201)
    expected = [cfl.log_error(lift(field, 10), phases, 0.5) for lift in LIFTS]
    assert abs(levels(page) - expected).max() < 0.12  # the site interpolates nine colours
    expect(page.locator(".legend")).to_contain_text(
        f"T₀ = {cfl.theorem_time(*cfl.decay(field)):.3g}"
    )


def test_a_released_address_keeps_its_meaning(visit):
    page = visit("book/explorer", "?order=6&omega=0.5&time=0.4&phase=-0.524")
    wait_for(page, "?order=6&omega=0.5&time=0.4&phase=-0.524")
    field = cfl.Field.from_expression("0.5 + sin(2*x)")
    expected = [10 ** cfl.log_error(lift(field, 6), -np.pi / 6, 0.4) for lift in LIFTS]
    assert list(errors(page).values()) == [float(f"{size:.2g}") for size in expected]
    go(page, "?order=10&omega=0&time=1.5&phase=1.571")  # which is the equilibrium π/2
    assert errors(page)["Carleman-Fourier"] == 1e-8


def test_keyboard_address_back_and_forward(visit):
    page = visit("book/explorer")
    wait_for(page, PAPER)
    page.get_by_label("Order N").press("ArrowRight")
    second = PAPER.replace("order=10", "order=11")
    page.wait_for_url(lambda url: url.endswith(second))
    page.get_by_role("button", name="0.5 - sin(x)", exact=True).click()
    page.get_by_role("checkbox", name="Taper").press("Space")
    third = "?field=0.5+-+sin%28x%29&order=11&omega=0&time=0.5&phase=0.785&taper=0.9"
    page.wait_for_url(lambda url: url.endswith(third))
    page.reload()
    wait_for(page, third)
    while not page.url.endswith(second):
        page.go_back()
    wait_for(page, second)
    expect(page.get_by_label("Field", exact=True)).to_have_value("sin(2*x)")
    expect(page.get_by_role("checkbox", name="Taper")).not_to_be_checked()
    page.go_back()
    wait_for(page, PAPER)
    page.go_forward()
    wait_for(page, second)


def test_a_bad_formula_leaves_the_last_picture(visit):
    page = visit("book/explorer", "?field=<b>x</b>&order=<b>&omega=99&time=-1")
    expect(page.get_by_role("alert")).to_contain_text("The character < is not allowed")
    wait_for(page, "?order=10&omega=10&time=0.02&phase=0.785")
    before = maps(page)
    enter(page, "sin(x/2)")
    expect(page.get_by_role("alert")).to_contain_text("not periodic")
    assert (maps(page) == before).all()
    enter(page, "sin(x)")
    expect(page.locator("#explorer-field .problem")).to_be_hidden()


def test_what_cannot_be_computed_is_said(visit):
    page = visit("book/explorer", "?order=60&omega=10&time=5")
    notice = page.locator("#explorer .problem")
    expect(notice).to_contain_text("too fast")
    go(page, "?order=60&omega=0&time=4&phase=0")
    expect(notice).to_contain_text("rounding or overflow spoils the result (Carleman-Fourier)")
    expect(page.locator(".legend")).to_contain_text("Carleman-Fourier: spoilt")
    assert (maps(page)[1, 100, -1] == 170).all()
    go(page, PAPER)
    expect(notice).to_be_hidden()


def test_on_a_phone_the_controls_stay_in_view_and_in_place(visit):
    page = visit("book/explorer", **PHONE)
    wait_for(page, PAPER)
    page.get_by_text("You are past the").evaluate(
        "node => node.scrollIntoView({ block: 'end', behavior: 'instant' })"
    )
    sliders = page.get_by_role("slider").all()
    for slider in sliders:
        expect(slider).to_be_in_viewport()
    before = [slider.bounding_box() for slider in sliders]
    page.locator("#explorer .plot").nth(1).tap(position={"x": 2, "y": 60})
    wait_for(page, PAPER.replace("0.785", "-1.571"))
    assert [slider.bounding_box() for slider in sliders] == before


def test_the_things_to_try_are_true(visit):
    page = visit("book/explorer")

    def at_orders(settings, read=errors, orders=(10, 20, 40)):
        results = []
        for order in orders:
            go(page, settings.format(f"order={order}"))
            results.append(read(page))
        return results

    def trend(results, method):
        return set(np.sign(np.diff([result[method] for result in results])))

    low, high = at_orders("?{}&omega=1&time=0.5&phase=0.785", levels, (10, 40))
    assert (high[1:].max(axis=1) < low[1:].max(axis=1) - 2).all()
    assert (high[0, [0, -1]] == 1).all()

    past = at_orders("?{}&omega=0&time=1.2&phase=0.785", orders=(10, 14, 18))
    assert (trend(past, "Carleman-Fourier"), trend(past, "conventional")) == ({1}, {-1})
    assert trend(at_orders("?{}&omega=0&time=1.2&phase=0.785&taper=1.2"), "tapered") == {-1}
    assert trend(at_orders("?{}&omega=0&time=1.2&phase=0.785&taper=0.3"), "tapered") == {1}
    assert all(e["Carleman-Fourier"] == 1e-8 for e in at_orders("?{}&omega=0&time=1.2&phase=0"))
    assert trend(at_orders("?{}&omega=2&time=1.2&phase=0.785"), "Carleman-Fourier") == {-1}

    settings = "?field=1%2F%282+-+cos%28x%29%29&{}&omega=0&time=0.5&phase=0.785"
    (last,) = at_orders(settings, levels, [40])
    assert (last[0, abs(np.linspace(-np.pi, np.pi, 201)) > 1.4] > 0).all()
    assert (last[1:] == -5).all()


def offered_command(page):
    return shlex.split(page.locator("#explorer-command pre").inner_text())


def test_the_offered_command_runs(visit, tmp_path):
    address = "?field=-sin%28x%29%5E2&order=4&omega=0&time=0.3&phase=-0.524"
    page = visit("book/explorer", address)
    wait_for(page, address)
    subprocess.run([sys.executable, "-m", *offered_command(page)], cwd=tmp_path, check=True)
    (results,) = tmp_path.rglob("results.json")
    assert "-sin(x)" in results.read_text("utf-8")


@pytest.mark.parametrize(
    ("address", "chapter"),
    [
        ("?order=4&omega=-0.5&time=0.3&phase=-0.524", "kuramoto"),
        ("?field=-cos%282*x%29&order=7&omega=-0.5&time=0.8&phase=0.3&taper=0.7", "past_horizon"),
    ],
)
def test_the_offered_code_repeats_the_view(visit, address, chapter, capsys):
    page = visit("book/explorer", address)
    wait_for(page, address)
    _, _, name, *options, _, _ = offered_command(page)
    values = parameters.resolve(name, dict(zip(options[1::3], options[2::3], strict=True)))
    assert name == chapter
    assert f"order={values['order']}&omega=-0.5&time={values['t_max']}&" in address

    script = page.locator("#explorer-python pre").text_content()
    names = {}
    exec(script.removesuffix("plt.show()"), names)
    names["plt"].close()
    printed = [float(line.split()[1]) for line in capsys.readouterr().out.splitlines()]
    assert sorted(errors(page).values()) == pytest.approx(sorted(printed), rel=0.05)


def test_without_scripts_the_static_figure_stays(visit):
    page = visit("book/explorer", java_script_enabled=False)
    expect(page.locator("#explorer-static img:visible")).to_have_count(1)
    expect(page.locator(".movable:visible, #explorer-code:visible")).to_have_count(0)
