"""A report's life: drafted, signed by three in turn, issued, then perhaps amended or withdrawn."""
