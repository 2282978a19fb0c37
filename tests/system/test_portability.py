"""What Windows lacks stays in system/, so that a change elsewhere cannot break it unseen."""

import re

from tests.product.test_layout import ORDER
from tests.support import ROOT

NOT_ON_WINDOWS = re.compile(
    r"^\s*(?:import|from) (?:fcntl|resource|uvloop|pwd|termios)\b|CDLL\(None\)|pass_fds|start_new_session|preexec_fn"
    r"|add_signal_handler|os\.(?:sched_|fork|killpg|getuid|geteuid|statvfs|nice)|SIGKILL|%-[dmHI]"
    r"|\.read_text\(\)",  # its encoding there is not UTF-8
    re.MULTILINE,
)


def test_only_system_uses_what_differs_by_operating_system():
    files = [file for package in ORDER if package != "system" for file in (ROOT / package).rglob("*.py")]
    assert files
    assert [(file.name, use) for file in files for use in NOT_ON_WINDOWS.findall(file.read_text("utf-8"))] == []
