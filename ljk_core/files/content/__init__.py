"""From a path or a stream to UTF-8 text, whatever packs or encodes it."""
