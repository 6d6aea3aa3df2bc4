"""What every layer uses: errors, numbers, users' values, plugins and source files."""
