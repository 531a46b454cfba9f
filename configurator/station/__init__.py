"""A whole station: lines, stages, set points, heater and pipes, built on ordinary selections."""
