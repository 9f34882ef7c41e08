"""From providers' files to checked tables."""
