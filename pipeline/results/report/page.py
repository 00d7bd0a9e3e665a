"""The report: one HTML file that needs no network, with the dashboard's figures."""

import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from pipeline.results.figures.routes import detour_figure, needs_whole_row, pattern_figure
from pipeline.results.figures.style import CONFIG
from pipeline.results.figures.timeline import timeline_figure
from pipeline.results.queries import advice, health
from pipeline.results.queries.patterns import PatternFilter, find_patterns
from pipeline.results.queries.runs import analysed_runs
from pipeline.results.queries.scope import Scope, whole_run
from pipeline.results.queries.traffic import end_pages, traffic
from pipeline.results.report.parts import stylesheet, templates
from pipeline.results.wording.phrases import KINDS, in_visits
from pipeline.results.wording.sessions import doubt_sentence, site_sentences
from pipeline.store.reading import Snapshot

END_PAGES = 8
DRAWN_LINKS = 20
BROKEN_LINKS = 20
PATTERNS_OF_A_KIND = 4


def _judgements(scope: Scope) -> list[str]:
    doubts = health.doubts(scope)
    sentences = site_sentences(health.site_kinds(scope))
    return [in_visits(text) for text in sentences + ([doubt_sentence(doubts)] if doubts else [])]


def report_html(snapshot: Snapshot, run_id: int) -> str:
    scope = whole_run(snapshot, analysed_runs(snapshot)[run_id])
    return (
        templates()
        .get_template("report.html")
        .render(
            scope=scope,
            traffic=traffic(scope),
            entries=end_pages(scope, "entry", END_PAGES),
            exits=end_pages(scope, "exit", END_PAGES),
            links=advice.links_to_add(scope),
            drawn_links=DRAWN_LINKS,
            verdict=advice.verdict(scope),
            backtest=advice.backtest(scope),
            broken=advice.broken_links(scope),
            most_broken=BROKEN_LINKS,
            warnings=health.warnings(scope),
            judgements=_judgements(scope),
            patterns={
                kind: find_patterns(
                    scope, PatternFilter(kind, min_pages=2), limit=PATTERNS_OF_A_KIND
                )
                for kind in KINDS
            },
            link_html=advice.link_html,
            detour_figure=detour_figure,
            needs_whole_row=needs_whole_row,
            pattern_figure=pattern_figure,
            timeline_figure=timeline_figure,
            as_dict=go.Figure.to_dict,
            config=CONFIG,
            stylesheet=Markup(stylesheet()),
            plotly_script=Markup(get_plotlyjs()),
        )
    )
