import pytest


@pytest.fixture(scope="session")
def qapp_args():
    return ["photopic", "-platform", "offscreen"]
