"""One unit in the flow: its place, its facing, its drivetrain and its losses."""
