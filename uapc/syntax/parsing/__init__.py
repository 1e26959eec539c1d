"""From text to its shape: entries and blocks, tokens, and phrases. No name is looked up here."""
