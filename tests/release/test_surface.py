"""Whatever a release has offered to programs is still there. Never take a line out of a release's surface.txt."""

from tests.release.surface import surface
from tests.support import FIXTURES


def test_no_released_name_argument_command_flag_field_route_or_message_has_gone():
    released = {line for file in FIXTURES.glob("*/surface.txt") for line in file.read_text().splitlines()}
    assert released
    assert not (gone := sorted(released - surface())), "\n".join(["These have gone:", *gone])
