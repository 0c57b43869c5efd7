"""One module per algorithm id: its typed function, and `task`, which serves the plugin."""
