"""From a page of HTML to PDF/A."""
