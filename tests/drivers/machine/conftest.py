import pytest


@pytest.fixture(autouse=True)
def state_folder(tmp_path, monkeypatch):
    """Apart from other tests' saved ramps, and from the user's desktop services."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.delenv("DBUS_SESSION_BUS_ADDRESS", raising=False)
    return tmp_path / "state"
