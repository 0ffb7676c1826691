"""What each kind of plugin implements, the hooks, and the registry of plugins."""
