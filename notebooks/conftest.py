import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup():
    """nbval starts its kernel here. It would count a progress bar or a notice of compiling as a changed output."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RBTEACH_QUIET", "1")
        return (yield)
