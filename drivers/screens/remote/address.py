"""Where a remote painter finds a run."""

import ipaddress
import secrets
import socket
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Self
from urllib.parse import urlsplit

from photopic.solvers.errors import InputError

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Address:
    host: str = LOOPBACK
    port: int = 0  # any that is free
    secret: str = field(default_factory=lambda: secrets.token_hex(16), repr=False)
    queued: bool = False  # another run may follow here, so this one does not dismiss the painter

    @classmethod
    def parse(cls, listen: str) -> Self:
        """HOST:PORT, either of which may be left out.

        >>> Address.parse("[::1]:8123").listen, Address.parse(":8123").listen
        ('[::1]:8123', '127.0.0.1:8123')
        """
        with suppress(ValueError):
            parts = urlsplit(f"//{listen}")
            if parts.netloc == listen and "@" not in listen and not listen.isdigit():
                return cls(parts.hostname or LOOPBACK, parts.port or 0)
        raise InputError(f"--listen is '{listen}', but should be HOST:PORT, such as 192.168.1.20:8123.")

    @property
    def _ip(self) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
        with suppress(ValueError):
            return ipaddress.ip_address(self.host)
        return None

    @property
    def local(self) -> bool:
        """Whether only this computer can reach it."""
        return self._ip.is_loopback if self._ip else self.host == "localhost"

    @property
    def listen(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def url(self) -> str:
        everywhere = self._ip is not None and self._ip.is_unspecified
        return f"http://{f'{socket.gethostname()}:{self.port}' if everywhere else self.listen}/{self.secret}"

    def bind(self) -> socket.socket:
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        try:
            return socket.create_server((self.host, self.port), family=family)
        except (OSError, TypeError) as error:  # the second is for a name that cannot be encoded
            cause = (getattr(error, "strerror", None) or str(error)).partition(" (while")[0]
            raise InputError(
                f"Photopic cannot listen on {self.listen}: {cause}. Give --listen an address of this "
                "computer, and a port that is free."
            ) from None

    def with_port(self) -> Self:
        """For an address that is given out before its run starts."""
        with self.bind() as trial:
            return replace(self, port=trial.getsockname()[1])
