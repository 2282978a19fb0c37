"""Where a shop's XMPP server is, what its agents are called there, and how they prove who they are."""

import hmac
import re
from dataclasses import dataclass, field, replace

from ...shop.errors import InputError

KINDS = ("manager", "strategy", "operator", "job", "machine")
DEFAULT_DOMAIN = "flowshop.localhost"
STANZA_LIMIT = 256 * 1024  # in bytes; Prosody's default, and what both of our servers enforce

_WORD = "[a-z0-9-]{1,100}"
_ACCOUNT = re.compile(rf"(?P<name>(?P<kind>{'|'.join(KINDS)})(?:-{_WORD})?)(?:\.(?P<shop>{_WORD}))?")


@dataclass(frozen=True)
class Endpoint:
    """An XMPP server and the means to log in to it.

    An agent's name is its kind, alone or followed by a dash and more: `manager`, `job-17`. Its password is derived
    from the secret of its kind, so an account needs no registration, and a host that holds only the job secret can
    be nothing but jobs.
    """

    host: str
    port: int
    domain: str = DEFAULT_DOMAIN
    """What follows the @ in an address, and the name on the certificate. It is never looked up."""
    certificate: str | None = field(default=None, repr=False)
    """The PEM text to trust, or None for the system's store."""
    secrets: dict[str, str] = field(default_factory=dict, repr=False)
    """By kind."""
    shop: str = ""
    """Keeps apart the shops that share a server."""
    passwords: dict[str, str] = field(default_factory=dict, repr=False)
    """By account, for those who may use one account and so are not given its kind's secret."""

    def __post_init__(self) -> None:
        if self.shop and not re.fullmatch(_WORD, self.shop):
            raise InputError(f'"{self.shop}" cannot name a shop. Use up to 100 lower-case letters, digits and dashes.')

    @property
    def server(self) -> str:
        """HOST:PORT, as `--server` takes it."""
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def account(self, name: str) -> str:
        return f"{name}.{self.shop}" if self.shop else name

    def address(self, name: str) -> str:
        return f"{self.account(name)}@{self.domain}"

    def name_at(self, address: str) -> str | None:
        """The name of the agent with this address, or None if it is no agent of this shop."""
        account, _, domain = address.partition("/")[0].partition("@")
        parts = _ACCOUNT.fullmatch(account)
        if parts is None or domain != self.domain or (parts["shop"] or "") != self.shop:
            return None
        return parts["name"]

    def only_for(self, name: str) -> "Endpoint":
        """The same server, with the means to log in as this one agent."""
        account = self.account(name)
        return replace(self, secrets={}, passwords={account: self.password(account)})

    def password(self, account: str) -> str:
        if account in self.passwords:
            return self.passwords[account]
        parts = _ACCOUNT.fullmatch(account)
        if parts is None:
            raise InputError(f'"{account}" is not the account of an agent.')
        kind = parts["kind"]
        if kind not in self.secrets and self.passwords:
            raise InputError("These credentials are for another agent. `flowshop credentials` writes a machine's own.")
        if kind not in self.secrets:
            raise InputError(f"The credentials have no {kind}.secret. Copy it from the server's credentials folder.")
        return hmac.digest(self.secrets[kind].encode(), account.encode(), "sha256").hex()


def parse_server(server: str) -> tuple[str, int]:
    """The host and the port in HOST:PORT. An IPv6 address stands in brackets."""
    parts = re.fullmatch(r"(?:\[([0-9A-Fa-f:.]+)\]|((?:[\w-]{1,63}\.)*[\w-]{1,63}\.?)):([0-9]{1,5})", server.strip())
    if parts is None or not 0 < int(parts[3]) < 2**16:
        raise InputError(f'"{server}" is not the address of a server. Write HOST:PORT, such as 127.0.0.1:5222.')
    return parts[1] or parts[2], int(parts[3])
