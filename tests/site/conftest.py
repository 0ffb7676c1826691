import pytest

import headrace


@pytest.fixture
def assess(tmp_path):
    def assess(text, encoding="utf-8"):
        (tmp_path / "site.yaml").write_bytes(text.encode(encoding))
        return headrace.assess(tmp_path / "site.yaml")

    return assess
