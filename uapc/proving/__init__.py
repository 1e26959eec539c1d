"""Which proof an entry gets: a script as written, a mended one, or one from `auto`."""
