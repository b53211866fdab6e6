from tests.panel.tablet.conftest import browser, served

__all__ = ["browser", "served"]
