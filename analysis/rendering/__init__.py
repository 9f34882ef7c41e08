"""Tables, figures and reports: what they hold, and how they are written in each format."""
