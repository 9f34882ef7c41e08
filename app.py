"""`streamlit run app.py` shows the warehouse in SPILLHOUSE_DB, as `spillhouse app` does."""

from spillhouse.pages import main

main()
