-- The columns that format 2 adds to the tables of advice.sql. They are null for a run of format 1.

-- 'confirmed' if it passed the test against chance, or else 'tentative'.
ALTER TABLE recommendations ADD COLUMN grade VARCHAR;
-- `clicks_saved` without any one visitor's habit, times the run's `carry_over` and `take_up`.
ALTER TABLE recommendations ADD COLUMN expected_clicks_saved DOUBLE;
ALTER TABLE recommendations ADD COLUMN expected_clicks_per_day DOUBLE;
-- The test's result, and how many times more visitors went its way than the null model expects.
ALTER TABLE recommendations ADD COLUMN p_value DOUBLE;
ALTER TABLE recommendations ADD COLUMN times_chance DOUBLE;
-- The rank of the template link that makes it needless, if there is one.
ALTER TABLE recommendations ADD COLUMN replaced_by INTEGER;

ALTER TABLE advice_verdicts ADD COLUMN template_links INTEGER;
-- The confirmed links and template links.
ALTER TABLE advice_verdicts ADD COLUMN confirmed INTEGER;
-- By all links and template links together.
ALTER TABLE advice_verdicts ADD COLUMN all_clicks_saved BIGINT;
-- The most visitors who made any one detour that a link could replace.
ALTER TABLE advice_verdicts ADD COLUMN commonest_detour BIGINT;
-- The share of counted savings that recurs later, and the share of visitors who take a link.
ALTER TABLE advice_verdicts ADD COLUMN carry_over DOUBLE;
ALTER TABLE advice_verdicts ADD COLUMN take_up DOUBLE;

-- The best edits when a template link counts as one, and how many of them are template links.
ALTER TABLE backtests ADD COLUMN edits INTEGER;
ALTER TABLE backtests ADD COLUMN template_links INTEGER;
-- What those edits saved in the later sessions, and what the earlier ones had promised.
ALTER TABLE backtests ADD COLUMN edits_clicks_saved BIGINT;
ALTER TABLE backtests ADD COLUMN forecast_clicks_saved BIGINT;

-- For a template link: the pages that lacked it when it was last advised.
ALTER TABLE link_history ADD COLUMN pages VARCHAR[];

-- Where the link goes: the target's title, its address as the site spells it, the HTML to paste,
-- and the sentence on the source page that mentions it, with the words to link. For a template
-- link, these are of its first pair.
ALTER TABLE recommendations ADD COLUMN title VARCHAR;
ALTER TABLE recommendations ADD COLUMN address VARCHAR;
ALTER TABLE recommendations ADD COLUMN html VARCHAR;
ALTER TABLE recommendations ADD COLUMN quote VARCHAR;
ALTER TABLE recommendations ADD COLUMN words VARCHAR;
