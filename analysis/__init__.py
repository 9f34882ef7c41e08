"""Estimators, studies, and the rendering of their tables and figures."""
