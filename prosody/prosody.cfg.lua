-- Prosody for flowshop's agents, and for nobody else. start.sh sets the environment that this reads.

interfaces = { ENV_FLOWSHOP_XMPP_INTERFACE }
c2s_ports = { ENV_FLOWSHOP_XMPP_PORT + 0 } -- as a number; Prosody 13 warns of a call to Lua's library here

plugin_paths = { ENV_FLOWSHOP_XMPP_MODULES }
modules_enabled = { "tls", "saslauth", "ping", "roster", "time" } -- no registration, and no rate limit
modules_disabled = {
	"s2s", "s2s_auth_certs", -- no federation
	"offline", -- agents resend what is lost; a message replayed late would only confuse them
}

c2s_require_encryption = true
certificates = ENV_FLOWSHOP_CREDENTIALS
authentication = "flowshop"
flowshop_credentials = ENV_FLOWSHOP_CREDENTIALS

c2s_stanza_size_limit = 256 * 1024
c2s_timeout = 60 -- to log in

-- Nothing is stored.
storage = "memory"
data_path = ENV_FLOWSHOP_CREDENTIALS
log = { warn = "*console" }
run_as_root = true -- the image does not, but tests may

network_backend = "epoll" -- select() stops at 1,024 connections
network_default_read_size = 64 * 1024
network_settings = {
	nagle = false, -- a conversation is short messages, each waiting for the last
	opportunistic_writes = false, -- faster, but LuaSec loops for ever on a write to a client that has just died
	tcp_backlog = 1024, -- after a restart, every agent comes back at once
	read_timeout = 60, -- an idle agent pings more often; after this, a dead one is probed and dropped
}
gc = { mode = "incremental", threshold = 200, speed = 200 } -- the default collects almost without pause

VirtualHost(ENV_FLOWSHOP_XMPP_DOMAIN)
ssl = {
	certificate = ENV_FLOWSHOP_CREDENTIALS .. "/certificate.pem",
	key = ENV_FLOWSHOP_CREDENTIALS .. "/key.pem",
}
