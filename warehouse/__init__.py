"""The DuckDB file: connections, migrations, views, the data dictionary, loads and runs on record."""
