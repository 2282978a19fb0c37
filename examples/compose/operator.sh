#!/bin/sh
# The operator's container. It takes what `flowshop send` takes, with or without the word `send`, and also:
#
#   status, doctor  as the flowshop commands
#   dashboard       print the dashboard's address, with its token
#   demo            wait for the shop, print that address, and play events.json
set -eu

dashboard() {
    status=$(flowshop status --json) || return
    echo "$status" | python3 -c "import json, sys; print('Dashboard: ' + json.load(sys.stdin)['dashboard'])"
}

case "${1:-}" in
send | status | doctor) exec flowshop "$@" ;;
dashboard) dashboard ;;
demo)
    for _ in $(seq 100); do
        dashboard 2>/dev/null && exec flowshop send play events.json
        sleep 2
    done
    dashboard # to say what is wrong
    ;;
*) exec flowshop send "$@" ;;
esac
