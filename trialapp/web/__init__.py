"""The Streamlit entry, and what the screens share."""
