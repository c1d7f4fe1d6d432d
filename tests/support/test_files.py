import gzip
import os
import stat

import pytest

from kernelcheck.support.errors import InputError
from kernelcheck.support.files import check_writable, read_text, write_file, write_files

TEXT = "NAME é²\nROWS\n"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.mark.parametrize("packed", [bytes, gzip.compress])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, line_end, packed):
    (tmp_path / "f").write_bytes(packed(TEXT.replace("\n", line_end).encode(encoding)))
    assert read_text(tmp_path / "f", 1000) == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"x" * 1001, "size limit"),
        (gzip.compress(b"x" * 100_000), "size limit"),
        (gzip.compress(b"some text")[:-6], "cut off"),
        (TEXT.encode("utf-16")[:-1], "damaged"),
        ("Bénard ".encode() + b"\xff", "line 1 is damaged"),
        ("\nBénard β".encode("gbk"), "line 2.*unknown encoding"),
        ("Лемма".encode("cp1251"), "unknown encoding"),
        (b"PK\x03\x04", "zip"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=range(9),
)
def test_a_file_that_is_not_readable_text_is_refused_for_its_cause(tmp_path, data, cause):
    (tmp_path / "f").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "f", 1000)


@posix
def test_directories_devices_and_idle_pipes_do_not_hang(tmp_path):
    for path, cause in ((tmp_path, "directory"), ("/dev/zero", "device"), ("a\0b", "not a file name")):
        with pytest.raises(InputError, match=cause):
            read_text(path, 1000)
    os.mkfifo(tmp_path / "pipe")
    assert read_text(tmp_path / "pipe", 1000) == ""


@posix
def test_a_written_file_has_ordinary_permissions_or_keeps_its_own(tmp_path):
    plain, new = tmp_path / "plain", tmp_path / "new"
    plain.touch()
    write_file(new, "ψ")
    assert (new.stat().st_mode, new.read_bytes()) == (plain.stat().st_mode, "ψ".encode())
    new.chmod(0o640)
    write_file(new, b"again")
    assert stat.S_IMODE(new.stat().st_mode) == 0o640
    assert sorted(os.listdir(tmp_path)) == ["new", "plain"]


@posix
def test_writing_goes_through_a_link_and_into_a_pipe(tmp_path):
    (tmp_path / "link").symlink_to("real")
    write_file(tmp_path / "link", "text")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "text"
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_file(tmp_path / "pipe", "text")
    assert os.read(reader, 10) == b"text"
    os.close(reader)


@pytest.mark.parametrize(
    ("fault", "raised"), [(OSError(28, "No space"), InputError), (KeyboardInterrupt, KeyboardInterrupt)]
)
def test_a_failure_at_the_last_file_leaves_all_as_they_were(tmp_path, monkeypatch, fault, raised):
    (tmp_path / "old").write_text("before")
    replace = os.replace

    def failing(source, target):
        if target.name == "last":
            raise fault
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises(raised):
        write_files({tmp_path / name: "after" for name in ("old", "new", "last")})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "before"}


def test_a_path_that_cannot_be_written_is_found_early(tmp_path):
    for path, cause in ((tmp_path, "directory"), (tmp_path / "no" / "file", "does not exist")):
        with pytest.raises(InputError, match=cause):
            check_writable(path)
    check_writable(tmp_path / "file")
    assert not os.listdir(tmp_path)


def test_two_outputs_may_not_be_one_file(tmp_path):
    with pytest.raises(InputError, match="same file"):
        write_files({tmp_path / "a": "1", f"{tmp_path}/./a": "2"})
