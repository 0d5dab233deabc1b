"""Whether the design on show meets the study's goals and constraints, as found and quantised."""

from collections.abc import Mapping
from html import escape

from tmaa_pareto.hardware import Export
from tmaa_pareto.study import Study
from tmaa_pareto.study.shortfalls import shortfalls
from tmaa_pareto.views import markup
from tmaa_pareto.views.explorer.session import Session


def goal_sentences(study: Study, metrics: Mapping[str, float]) -> list[str]:
    return [_sentence(escape(goal.name), goal.limits, metrics) for goal in study.goals]


def quantised_verdict(session: Session) -> str:
    """The verdicts before and after quantising. Empty with no Q, or nothing to meet."""
    study, result = session.front_set.studies[session.front], session.quantised
    if not session.levels or not (study.goals or study.constraints):
        return ""
    before = _sentences(study, session.front_set.patterns(session.shown).metrics)
    if isinstance(result, Export):
        after = _sentences(study, result.after)
    elif result is None:
        after = '<span class="hint">Not known yet.</span>'
    else:
        after = '<span class="bad">It cannot be quantised.</span>'
    return f"<b>As found.</b> {before}<br><b>At Q = {session.levels}.</b> {after}"


def _sentences(study: Study, metrics: Mapping[str, float]) -> str:
    sentences = goal_sentences(study, metrics)
    if study.constraints:
        sentences.append(_sentence("the constraints", study.constraints, metrics))
    return " ".join(sentences)


def _sentence(subject: str, limits: Mapping[str, float], metrics: Mapping[str, float]) -> str:
    if missed := shortfalls(metrics, limits):
        return f'<span class="bad">Misses {subject}</span>: {markup.misses_text(missed)}.'
    return f'<span class="good">Meets {subject}</span>.'
