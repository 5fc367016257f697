"""Reading users' files: a folder for each format."""
