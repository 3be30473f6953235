"""Running notebooks through papermill, and turning them into pages."""
