"""From data in any layout to the core, and back to results."""
