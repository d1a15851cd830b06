"""What an assessor asks for: impact, traces, and printed validations and comparisons."""
