"""What serves the plugin: a module per algorithm id, whose `task` makes its tables and report."""
