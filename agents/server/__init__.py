"""The embedded XMPP server, which runs in a child process."""
