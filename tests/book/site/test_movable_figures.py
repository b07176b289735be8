"""The movable figures of the front page and of Chapters 2, 3 and 8."""

import numpy as np
import pytest
from playwright.sync_api import expect

import cfl

PAGES = ["book/index", "notebooks/02_b_matrix", "notebooks/03_theorem", "notebooks/08_horizon"]


def centre(element):
    box = element.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def open_figure(visit, name):
    page = visit(name)
    page.evaluate("window.MathJax?.startup?.promise")  # typesetting moves the figure
    figure = page.locator(".movable")
    figure.evaluate("node => node.scrollIntoView({ block: 'center', behavior: 'instant' })")
    return page, figure


def test_the_front_page(visit):
    page, figure = open_figure(visit, "book/index")
    expect(page.locator("#idea-static")).to_be_hidden()
    field = cfl.Field.from_expression("1 + sin(x)")

    def error(lift, x0, t):
        return 10 ** cfl.log_error(lift(field, 8), x0, t)

    expect(figure).to_contain_text("classical: lost")
    expect(figure).to_contain_text(
        f"Fourier: within {error(cfl.carleman_fourier, np.pi / 2, 1):.2g}"
    )
    figure.get_by_label("Time").press("End")
    expect(figure).to_contain_text("Carleman-Fourier: lost")
    figure.get_by_label("Time").fill("40")
    origin = centre(figure.locator("circle.guide"))
    drag(page, centre(figure.locator(".handle")), origin + np.array([100, 100]))
    expect(figure).to_contain_text(f"classical: within {error(cfl.carleman, -np.pi / 4, 1):.2g}")


def test_the_lattice(visit):
    page, figure = open_figure(visit, "notebooks/02_b_matrix")
    model = cfl.carleman_fourier(cfl.Field.from_expression("1 + sin(x) + 0.5*cos(2*x)"), 5)
    expect(figure.locator(".matrix .dot.carlemanFourier")).to_have_count(
        int(model.matrix[:9, :9].count_nonzero())
    )
    expect(figure.locator(".matrix .dot.warning")).to_have_count(
        int(model.matrix[:9, 9:].count_nonzero())
    )
    expect(figure.locator(".kept")).to_have_text("Kept: (z₁²)′ = 2i z₁² + z₁³ − z₁²z₂")  # Figure 2B
    expect(figure.locator(".lost")).to_have_text("Lost: 0.5i z₁⁴ + 0.5i z₁²z₂²")

    lattice = figure.locator(".lattice")
    page.mouse.move(*centre(lattice.get_by_text("z₂", exact=True)))
    figure.get_by_label("cos 2x").press("Space")
    expect(figure.locator(".kept")).to_have_text("Kept: (z₂)′ = − i z₂ − 0.5 z₁z₂ + 0.5 z₂²")
    expect(figure.locator(".lost")).to_have_text("Lost: nothing")
    handle = centre(lattice.locator(".handle"))
    drag(page, handle, handle + np.array([0, 90]))
    expect(figure.get_by_label("Order N")).to_have_value("1")
    expect(figure.locator(".lost")).to_have_text("Lost: − 0.5 z₁z₂ + 0.5 z₂²")


def test_the_bound(visit):
    _, figure = open_figure(visit, "notebooks/03_theorem")
    figure.get_by_label("Rate r").fill("25")
    figure.get_by_label("Order N").fill("4")
    figure.get_by_label("Time t").press("End")
    field = cfl.Field.from_expression("1 + sin(2*x)")
    starts = np.linspace(-np.pi, np.pi, 1000)
    worst = abs(cfl.solve(field, starts, 0.12, order=4).z - cfl.reference(field, starts, 0.12).z)
    expect(figure).to_contain_text(f"worst error: {worst.max():.2g}")
    expect(figure).to_contain_text(f"bound (3.8): {cfl.theorem_bound(8, 0.25, 4, 0.12):.2g}")
    expect(figure).to_contain_text("D = 8, and gives T₀ = 0.0625. The time is beyond")


def test_the_horizon(visit):
    page, figure = open_figure(visit, "notebooks/08_horizon")
    _, plane, errors = figure.locator(".plot").all()

    def singularities_in_disc():
        disc = plane.locator(".shaded")
        places = plane.locator(".cross").evaluate_all(
            "marks => marks.map(mark => [mark.getAttribute('x'), mark.getAttribute('y') - 6])"
        )
        cx, cy, radius = (float(disc.get_attribute(name)) for name in ("cx", "cy", "r"))
        return (np.hypot(*(np.array(places, float) - [cx, cy]).T) < radius).sum()

    def errors_rise():
        heights = errors.locator(".dot").evaluate_all(
            "dots => dots.map(dot => -dot.cy.baseVal.value)"
        )
        return heights[-1] > heights[len(heights) // 2]

    expect(figure).to_contain_text("before the horizon t* = 0.785")
    assert (singularities_in_disc(), errors_rise()) == (0, False)
    handle = centre(figure.locator(".handle"))
    drag(page, handle, handle - [0, 55])
    expect(figure).to_contain_text("past the horizon t* = 0.785")
    assert (singularities_in_disc(), errors_rise()) == (4, True)
    figure.get_by_label("Phase x₀").fill("0")
    expect(figure).to_contain_text("equilibrium")
    expect(errors.locator(".dot")).to_have_count(0)


@pytest.mark.parametrize("name", PAGES)
def test_without_scripts_nothing_is_left(visit, name):
    page = visit(name, java_script_enabled=False)
    assert page.locator(".movable").bounding_box()["height"] == 0
    expect(page.locator("article figure").first).to_be_visible()
