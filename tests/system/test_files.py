import pytest

from flowshop.system.files import is_open_to_others, locked, make_private_folder


def test_readers_share_a_lock_that_a_writer_has_alone(tmp_path):
    file = tmp_path / "lock"
    with locked(file), pytest.raises(BlockingIOError), locked(file, shared=True):
        pass
    with locked(file, shared=True), locked(file, shared=True), pytest.raises(BlockingIOError), locked(file):
        pass
    with locked(file):
        pass


def test_a_folder_that_was_open_to_others_is_made_private(tmp_path):
    tmp_path.chmod(0o755)
    assert is_open_to_others(tmp_path)
    make_private_folder(tmp_path)
    assert tmp_path.stat().st_mode & 0o777 == 0o700
