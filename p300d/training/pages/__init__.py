"""Reports are HTML pages that run no script and fetch nothing."""
