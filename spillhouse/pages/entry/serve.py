"""The script that `spillhouse app` serves. Streamlit puts its folder on the import path, so it stands alone."""

from spillhouse.pages import main

main()
