"""The benchmark cases, built from local copies of their public sources."""
