#!/bin/sh
# Install what the tests need beyond Python: Prosody and Chromium, or else the Debian packages named as arguments.
# Where that cannot be done, say what to install, and succeed: the tests that need it then skip, or fail in CI.
set -eu

[ $# -gt 0 ] || set -- prosody openssl chromium
PATH="$PATH:/usr/sbin"

missing=
for package in "$@"; do
    command -v "$package" >/dev/null || dpkg -s "$package" 2>/dev/null | grep -q "ok installed" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

give_up() {
    echo "Some tests need:$missing. $1 On Debian: sudo apt-get install$missing" >&2
    exit 0
}

command -v apt-get >/dev/null || give_up "Install that with your system's package manager."
sudo=
if [ "$(id -u)" -ne 0 ]; then
    sudo -n true 2>/dev/null || give_up "Installing takes root."
    sudo="sudo -n"
fi

# Debian starts a service as it installs it, unless this file forbids it. An administrator's own file is left alone.
policy=/usr/sbin/policy-rc.d
if [ ! -e "$policy" ]; then
    trap '$sudo rm -f "$policy"' EXIT
    trap 'exit 130' HUP INT TERM
    printf '#!/bin/sh\nexit 101\n' | $sudo tee "$policy" >/dev/null
    $sudo chmod +x "$policy"
fi

$sudo apt-get update -qq || true # one broken source need not stop the rest
failed=
for package in $missing; do
    echo "Installing $package" >&2
    if ! $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$package" >/dev/null; then
        failed="$failed $package"
    elif [ "$package" = prosody ]; then
        # The tests start their own. Only one of these two service managers is in charge.
        $sudo systemctl disable --now prosody >/dev/null 2>&1 || true
        $sudo update-rc.d prosody disable >/dev/null 2>&1 || true
    fi
done
missing=$failed
[ -z "$missing" ] || give_up "apt could not install that."
