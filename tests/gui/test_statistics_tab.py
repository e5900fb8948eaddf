import pytest
from PySide6.QtWidgets import QMessageBox

from tests.support.console import DAY_S0, settle, shown


@pytest.fixture
def counted(review, qtbot):
    review.analysis.events.form.editors["find_events"].setChecked(True)
    review.turn_to("Statistics")
    settle(qtbot, review)
    return review.analysis.statistics


def test_figures_and_gauge_go_when_other_logs_are_opened(
    review, counted, qtbot, tmp_path, monkeypatch
):
    gauge, other = tmp_path / "gauge.csv", tmp_path / "other.csv"
    gauge.write_text("time,rain\n" + "".join(f"{DAY_S0 + 60 * n:.0f},2\n" for n in range(99)))
    other.write_text(
        "time,level\n" + "".join(f"{1e9 + 30 * n:.0f},{-60 + n % 3 / 50}\n" for n in range(999))
    )
    counted.use_gauge(gauge)
    settle(qtbot, review)
    assert "From 2022-05-16" in counted.pages.page.text.text()
    monkeypatch.setattr("gui.analysis.tabs.statistics._COUNTED_UNASKED_DAYS", 0)
    review.opener.open([other])
    settle(qtbot, review)
    assert (counted.statistics, counted.pages.page.charts) == (None, [])
    assert counted.gauge.text() == "Rain gauge…"
    counted.count.click()
    settle(qtbot, review)
    assert "From 2001-09-09" in counted.pages.page.text.text()


def test_a_bad_gauge_leaves_the_figures(review, counted, qtbot, tmp_path):
    (tmp_path / "gauge.csv").write_text("no rain today\n")
    counted.use_gauge(tmp_path / "gauge.csv")
    assert "gauge.csv" in shown(qtbot, review, QMessageBox).text()
    assert counted.pages.page.charts
