"""The server, links and rights that the panel and the app share. It knows neither: each brings its own pages."""
