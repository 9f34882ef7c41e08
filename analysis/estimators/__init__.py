"""Estimators and tests: a frame goes in, a `Result` comes out. Nothing here touches a database."""
