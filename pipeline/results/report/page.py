"""The report: one HTML file that needs no network, with the dashboard's figures."""

from markupsafe import Markup
from plotly.offline import get_plotlyjs

from pipeline.results.figures.patterns import detour_figure, needs_full_width, pattern_figure
from pipeline.results.figures.style import CONFIG
from pipeline.results.figures.timeline import timeline_figure
from pipeline.results.queries import advice, health
from pipeline.results.queries.fixes import open_fixes, site_reading
from pipeline.results.queries.patterns import PatternFilter, find_patterns
from pipeline.results.queries.runs import analysed_runs
from pipeline.results.queries.scope import scope_of_run
from pipeline.results.queries.traffic import entry_or_exit_pages, traffic
from pipeline.results.report.components import stylesheet, templates
from pipeline.results.wording.patterns import PATTERN_KINDS
from pipeline.results.wording.sessions import session_notes
from pipeline.store.reading import Snapshot

TOP_PAGES = 8
DRAWN_LINKS = 20
TOP_FIXES = 5
PATTERNS_PER_KIND = 4


def report_html(snapshot: Snapshot, run_id: int) -> str:
    """Render the report for all the days of a run."""
    scope = scope_of_run(snapshot, analysed_runs(snapshot)[run_id])
    template = templates().get_template("report.html")
    return template.render(
        scope=scope,
        traffic=traffic(scope),
        entries=entry_or_exit_pages(scope, "entry", TOP_PAGES),
        exits=entry_or_exit_pages(scope, "exit", TOP_PAGES),
        links=advice.links_to_add(scope),
        drawn_links=DRAWN_LINKS,
        verdict=advice.verdict(scope),
        backtest=advice.backtest(scope),
        fixes=open_fixes(snapshot, run_id),
        top_fixes=TOP_FIXES,
        reading=site_reading(snapshot, run_id),
        warnings=health.warnings(scope),
        session_notes=session_notes(health.site_kinds(scope), health.doubts(scope)),
        patterns={
            kind: find_patterns(scope, PatternFilter(kind, min_pages=2), limit=PATTERNS_PER_KIND)
            for kind in PATTERN_KINDS
        },
        detour_figure=detour_figure,
        needs_full_width=needs_full_width,
        pattern_figure=pattern_figure,
        timeline_figure=timeline_figure,
        config=CONFIG,
        stylesheet=Markup(stylesheet()),
        plotly_script=Markup(get_plotlyjs()),
    )
