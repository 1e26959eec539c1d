"""The language server. It translates between the protocol and `uapc.api.live`, and no more."""
