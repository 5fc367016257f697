"""Running a study: claiming its folder, resuming, and the order of the stages."""
