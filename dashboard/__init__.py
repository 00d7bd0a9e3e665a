"""The Streamlit app: `streamlit run dashboard`. It gets all its data from `pipeline.results`.

Start with `streamlit_app.py`, which lists the pages in `views/` and draws the chosen one inside
`page_frame`, or shows `welcome` if there are no results. `widgets` has what all pages use.
`link_card`, `pattern_cards` and `pattern_controls` are larger pieces of particular pages.
"""
