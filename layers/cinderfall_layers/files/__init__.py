"""Files of any kind: archives, text encodings, scratch folders and TOML."""
