"""Cases in Python: building and editing them by keywords, and their frames."""
