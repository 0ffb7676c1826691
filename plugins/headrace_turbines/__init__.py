"""The built-in turbine models. Each module is a plugin like anyone's."""
