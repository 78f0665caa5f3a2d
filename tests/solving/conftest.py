import pytest

import caveviz


@pytest.fixture(scope="session")
def run24():
    return caveviz.solve(caveviz.sample("cave24"))


@pytest.fixture
def study24(tmp_path):
    return caveviz.sample("cave24").save(tmp_path / "study")
