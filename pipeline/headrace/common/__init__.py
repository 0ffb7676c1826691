"""What every layer uses: errors, findings, text, units and numerics."""
