"""The Streamlit app: `streamlit run dashboard`."""
