import pytest

from headrace import SiteError
from headrace.site.reading.document import MAX_BYTES, read_document


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "site.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_document(path)

    return read


def test_yaml_1_1_surprises_are_not_followed(read):
    data = read("a: 01103025\nb: 1e3\nc: no\nd: 1:30\ne: 2026-01-01\nf: '7'\ng: ~").data
    assert data == dict(a="01103025", b=1000.0, c="no", d="1:30", e="2026-01-01", f="7", g=None)  # noqa: C408


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_every_encoding_of_yaml_is_read(read, encoding):
    assert read("name: Öse\r\nkind: river\r\n".encode(encoding)).data["name"] == "Öse"


def test_aliases_merge_and_own_keys_win(read):
    assert read("a: &base {x: 1, y: 2}\nb: {<<: *base, y: 3}").data["b"] == {"x": 1, "y": 3}


def test_a_repeated_key_names_both_lines(read):
    (problem,) = read("a:\n  x: 1\n  y: 2\n  x: 3").problems
    assert (problem.line, problem.key) == (4, "a.x")
    assert "line 2" in problem.message


BOMB = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("", "not a site"),
        ("- a\n- b", "not a site"),
        ("a: 1\nb: [1, 2\nc: 3", r"site.yaml:3: this is not valid YAML"),
        ("a: 1\n\tb: 2", r"site.yaml:2: .*indent with spaces"),
        ("a: 1\n---\nb: 2", "second document"),
        ("a: !!python/object/apply:os.getcwd []", "has no meaning here"),
        ("a: &loop [*loop]", "has no &loop before it"),
        ("a: " + "[" * 40 + "]" * 40, "32 levels"),
        ("a: " + "[" * 50_000, "nest"),
        (BOMB, "aliases expanded"),
        (
            "a: é\n".encode() + "name: Öse".encode("cp1252"),
            r"site.yaml:2: .*save the file as UTF-8",
        ),
    ],
    ids=range(11),
)
def test_what_is_not_a_site_is_refused_clearly(read, content, says):
    with pytest.raises(SiteError, match=says):
        read(content)


def test_an_oversized_file_is_refused(read):
    with pytest.raises(SiteError, match="16 MB"):
        read(b"#" * (MAX_BYTES + 1))
