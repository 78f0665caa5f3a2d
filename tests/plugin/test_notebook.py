import re
from html import unescape

import caveviz
from caveviz_models.errors import Reason
from caveviz_models.outcome import Outcome
from support.schedules import hand_run

NAME = '</script><img src=x> & "Co"'


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


def test_a_study_shows_its_reserve_and_warnings(tmp_path):
    text = words(hand_run(tmp_path, {"name": NAME}).study._repr_html_())
    assert text.startswith(NAME)
    assert "Reserve 6,000 t" in text and "no reserve left out of the schedule: D3" in text


def test_a_run_shows_its_figures_and_periods(tmp_path):
    text = words(hand_run(tmp_path, {"name": NAME})._repr_html_())
    assert text.startswith(f"{NAME} All rules met")
    assert "NPV 32,930" in text and "3 3,000 1.167" in text


def test_a_run_without_a_schedule_shows_why(tmp_path):
    outcome = Outcome("infeasible", reasons=(Reason("Capacity < reserve"),))
    text = words(caveviz.Run(hand_run(tmp_path).study, outcome)._repr_html_())
    assert "No schedule" in text and "Capacity < reserve" in text
