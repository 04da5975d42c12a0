import itertools
import logging
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import attrs
import pytest

from execvote.host import Ratio, printable
from execvote_plugins.reports import Page
from execvote_plugins.reports.figures.panels import plan
from tests.plugins.reports.samples import HOSTILE, compared, made_up, with_rows, with_settings


def swept(*sweeps):
    return made_up(["r", "s"], ["a"], ["m"], sweeps)


def test_the_numeric_key_with_most_values_is_the_axis_and_the_others_tell_plots_apart():
    powers, alphas = ["A", "a", "Ж", "b"], [0.9, 0.1, 0.5]
    plots, notes = plan(swept(*({"power": p, "n": 5, "alpha": a} for p in powers for a in alphas)))
    sweeps = [plot.panels[0].plot for plot in plots]
    assert [(sweep.key, sweep.values) for sweep in sweeps] == [("alpha", [0.1, 0.5, 0.9])] * 4
    assert all(
        f"power={power} n=5" in plot.title for power, plot in zip(powers, plots, strict=True)
    )
    paths = [path for plot in plots for path in (plot.path, *(p.path for p in plot.panels))]
    assert len(set(map(str.lower, paths))) == 4 * 3
    assert not notes


def test_a_huge_sweep_says_that_only_some_plots_are_drawn():
    plots, (note,) = plan(swept(*({"x": x, "y": y} for x in range(40) for y in range(40))))
    assert re.findall(r"\d+", note) == ["40", str(len(plots))]


def test_without_matplotlib_the_page_and_the_user_are_told(monkeypatch, caplog):
    monkeypatch.setattr(logging.getLogger("execvote"), "handlers", [caplog.handler])
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "matplotlib" not in Page().files(swept({}))["report.html"] + caplog.text
    files = Page().files(swept({"x": 1}, {"x": 2}))
    assert list(files) == ["report.html"]
    assert 'pip install ".[plots]"' in caplog.text
    assert "pip install &#34;.[plots]&#34;" in files["report.html"]


@pytest.fixture
def drawn():
    """Gives the first sheet of some results, as matplotlib's figure."""
    drawing = pytest.importorskip("execvote_plugins.reports.figures.drawing")
    return lambda results: drawing.Drawing(printable).sheet(plan(results)[0][0])


def curves(axes):
    """Each curve by its name. The legend beside them has the same names and marks."""
    lines = {line.get_label(): line for line in axes.lines if line.get_in_layout()}
    samples = [line.get_marker() for line in axes.lines if not line.get_in_layout()]
    legend = dict(zip((text.get_text() for text in axes.texts), samples, strict=True))
    assert legend == {name: line.get_marker() for name, line in lines.items()}
    return lines


def words(svg):
    return " ".join(" ".join(ElementTree.fromstring(svg).itertext()).split())


def test_each_point_and_interval_is_drawn_where_it_belongs(drawn):
    shares, means = drawn(made_up("r", "a", "m", [{"x": 100}, {"x": 1}, {"x": 10}])).axes
    assert curves(shares)["r"].get_xydata().round(6).tolist() == [[1, 95.3], [10, 91.6], [100, 99]]
    (bars,) = means.collections[-1].get_segments()
    assert bars[:, 1].tolist() == [-2.25, -1.75, -3.25, -2.75, -1.25, -0.75]
    assert means.get_xscale() == "log"
    assert "log" in means.get_xlabel()


def test_a_box_has_the_quartiles_and_its_whiskers_the_extremes(drawn):
    def missing(mean):
        return mean.rule == "r" and {"mean": None, "measured": 0, "undecided": 1000}

    (axes,) = drawn(with_rows(compared(), missing)).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["r (undecided)", "s"]
    box = axes.patches[0].get_path().get_extents()
    assert (box.x0, box.x1, box.containsy(1)) == (-1.5, -0.5, True)
    assert {x for line in axes.lines for x in line.get_xdata()} == {-3, -1.5, -1.1, -1, -0.5, 2}


def test_tiny_values_fill_their_axis(drawn):
    def tiny(mean):
        return {"mean": mean.mean * -1e-29, "interval": None}

    (axes,) = drawn(with_rows(made_up("rs", [], "m", [{"x": 1}, {"x": 2}]), tiny)).axes
    assert 0.9e-29 < min(axes.get_ylim()) < max(axes.get_ylim()) < 2.2e-29


@pytest.mark.parametrize("rules", [2, 13, 24])
def test_every_rule_can_be_followed_without_colour(drawn, rules):
    names = [f"perpetual-{r:02}" for r in range(rules)]
    figure = drawn(made_up(names, [], "m", [{"x": 1}, {"x": 2}, {"x": 3}]))
    assert figure.get_figwidth() <= 3.5
    assert figure.get_figheight() <= 9
    plots = [curves(axes) for axes in figure.axes]
    assert all(len({line.get_marker() for line in plot.values()}) == len(plot) for plot in plots)
    starts = {name: line.get_ydata()[0] for plot in plots for name, line in plot.items()}
    assert starts == {name: -(1 + r / 10) for r, name in enumerate(names)}


@pytest.mark.usefixtures("drawn")
def test_rules_that_coincide_are_named_and_a_panel_of_equals_is_left_out():
    def alike(row):
        if hasattr(row, "held"):
            return {"held": 50, "violated": 0, "interval": None}
        return {"mean": 9.0 * (row.rule == "r"), "interval": None}

    results = with_rows(made_up("rstu", "a", "m", [{"x": 1}, {"x": 2}]), alike)
    (sheet,), _ = plan(results)
    (panel,) = sheet.panels
    assert list(panel.plot.points) == ["r", "s +2"]
    files = Page().files(results)
    assert "t, u" in words(files["plots/urn--m.svg"])
    assert all("a (100%)" in text for text in (files["report.html"], words(files["plots/urn.svg"])))


@pytest.mark.usefixtures("drawn")
def test_a_panel_has_only_its_own_words_and_a_sheet_has_all():
    results = made_up("rs", [], ["first", "second"], [{"x": 1}, {"x": 2}])
    files = Page().files(with_settings(results, checks={"first": {"q": "1/4"}}))
    for name, shown in {"urn--first": [1, 0], "urn--second": [0, 1], "urn": [1, 1]}.items():
        text = words(files[f"plots/{name}.svg"])
        assert [text.count("first q=1/4"), text.count("second")] == shown


def test_a_rules_option_is_an_axis_with_a_curve_for_each_family(drawn):
    steps = {"a2": ("a", 2), "a0": ("a", 0), "a1": ("a", 1), "b0": ("b", 0), "b2": ("b", 2)}
    sweeps = {rule: {"family": f, "sweep": {"step": step}} for rule, (f, step) in steps.items()}
    results = with_settings(made_up([*steps, "plain"], [], "m"), rule_sweeps=sweeps)
    (axes,) = drawn(results).axes
    assert axes.get_xlabel() == "step"
    assert {name: line.get_xydata().tolist() for name, line in curves(axes).items()} == {
        "a": [[0, -1.1], [1, -1.2], [2, -1]],
        "b": [[0, -1.3], [2, -1.4]],
        "plain (fixed)": [[0, -1.5], [1, -1.5], [2, -1.5]],
    }


def test_uses_of_one_measure_share_a_plot_for_each_family_and_key():
    sweeps = {f"{k}{n}": {"family": k.upper(), "sweep": {k: n}} for k in "xy" for n in (1, 2)}
    definitions = {"rules": {}, "checks": {"gain": "Riders.", "loss": "Riders.", "m": "Other."}}
    results = made_up(list(sweeps), [], ["gain", "loss", "m"])
    sheets, _ = plan(with_settings(results, rule_sweeps=sweeps, definitions=definitions))
    assert [sheet.path for sheet in sheets] == ["plots/urn-by-x", "plots/urn-by-y"]
    together = sheets[1].panels[0].plot.points
    assert {name: [round(p.value, 3) for p in own] for name, own in together.items()} == {
        "gain": [-1.2, -1.3],
        "loss": [-1.201, -1.301],
    }


def test_the_ratio_to_the_baseline_is_a_curve_along_lists_of_centres():
    def ratio(mean):
        return mean.rule == "s" and {"ratio": Ratio(round(-1 / (mean.mean + 0.1), 3), 0)}

    results = made_up("rs", [], "m", [{"centres": [[-d, 0], [d, 0]]} for d in (0.25, 0.5)])
    (sheet,), _ = plan(with_settings(with_rows(results, ratio), baseline="r"))
    _, panel = sheet.panels
    assert (panel.path, panel.plot.values) == ("plots/urn--m--ratio", [0.25, 0.5])
    values = {name: [point.value for point in own] for name, own in panel.plot.points.items()}
    assert values == {"r": [1, 1], "s": [1, 0.5]}
    assert "[[-0.5, 0], [0.5, 0]]" in panel.note


def test_a_mostly_vacuous_share_is_marked_even_if_its_panel_is_left_out(drawn):
    results = made_up("r", "a", [], [{"x": 1}, {"x": 2}])
    results = with_rows(results, lambda cell: cell.held == 953 and {"vacuous": 500})
    assert drawn(results).axes[0].collections[-1].get_offsets().round(6).tolist() == [[2, 95.3]]
    assert "vacuous" in plan(results)[0][0].panels[0].note
    alike = {"held": 4, "violated": 0, "interval": None}
    (sheet,), _ = plan(with_rows(made_up("rs", "a", [], [{"x": 1}, {"x": 2}]), lambda _: alike))
    assert not sheet.panels
    assert "vacuous" in sheet.note


@pytest.mark.parametrize(
    "values", [[10_000, 30_000, 50_000], [0.00101, 0.00102, 0.00105], [f"v{n}" for n in range(30)]]
)
def test_tick_labels_never_meet(drawn, values):
    with pytest.importorskip("matplotlib").rc_context({"font.size": 7}):
        figure = drawn(made_up(["w" * 14, "s"], [], "m", [{"x": value} for value in values]))
        figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].get_xticklabels()]
    assert boxes[1:]
    assert all(left.x1 + 2 < right.x0 for left, right in itertools.pairwise(boxes))


@pytest.mark.parametrize("values", [[7], [True, "$a$", [1, 2], "投票\0"], [1, float("inf")]])
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.usefixtures("drawn")
def test_any_values_and_names_can_be_drawn(values):
    rules = ["_r", "<s> $", HOSTILE[3], HOSTILE[5]]
    results = made_up(rules, [r"$\oops$"], sweeps=[{"x": value} for value in values])
    first, *others = results.scenarios
    blank = [attrs.evolve(cell, held=0, violated=0, interval=None) for cell in first.cells]
    files = Page().files(
        attrs.evolve(results, scenarios=(attrs.evolve(first, cells=blank), *others))
    )
    names = [r"$\oops$", *["_r", "<s> $", "@Жук 投票"] * bool(others)]
    assert all(name in words(files["plots/urn.svg"]) for name in names)
    if others and shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", "-", "-"], input=files["plots/urn.pdf"])
        assert "@Жук [U+6295][U+7968]" in " ".join(text.decode().split())
