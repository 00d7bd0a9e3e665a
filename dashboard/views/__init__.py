"""The dashboard's pages: one script each, with layout and controls only.

To add a page, write its script here and list it in `PAGES` in `streamlit_app.py`. `site_map.py` is
a short example. A page's query goes in `pipeline/results/queries/`. The folder is not called
`pages`, because Streamlit gives that name a meaning.
"""
