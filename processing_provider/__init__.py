"""The Processing provider, its settings, resources and translations."""
