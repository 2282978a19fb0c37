#!/bin/sh
# Run Prosody for flowshop in the foreground, after generating whatever credentials are missing.
#
#   FLOWSHOP_CREDENTIALS     the server's credentials folder
#   FLOWSHOP_XMPP_INTERFACE  the address to listen on (127.0.0.1)
#   FLOWSHOP_XMPP_PORT       (5222)
#   FLOWSHOP_HANDOUTS        optional: each folder in it is named for kinds of agent, such as "job" or
#                            "manager+operator", and gets the certificate and the secrets of only those
set -eu
umask 077

here=$(dirname "$(realpath "$0")")
mkdir -p "${FLOWSHOP_CREDENTIALS:?set it to the folder for the secrets and the certificate}"
credentials=$(realpath "$FLOWSHOP_CREDENTIALS")

domain=flowshop.localhost
if [ -f "$credentials/domain" ]; then
    domain=$(tr -d '[:space:]' <"$credentials/domain" | tr '[:upper:]' '[:lower:]')
fi

# Each file is moved into place whole, so that a crash leaves no half of one to be kept.
for kind in manager strategy operator job machine; do
    if [ ! -e "$credentials/$kind.secret" ]; then
        openssl rand -hex 32 >"$credentials/draft"
        mv "$credentials/draft" "$credentials/$kind.secret"
    fi
done
if [ ! -e "$credentials/certificate.pem" ]; then
    openssl ecparam -genkey -name prime256v1 -noout -out "$credentials/key.pem"
    openssl req -x509 -key "$credentials/key.pem" -days 36500 -subj /CN=flowshop -out "$credentials/draft" \
        -addext "subjectAltName=DNS:$domain" -addext basicConstraints=critical,CA:FALSE
    mv "$credentials/draft" "$credentials/certificate.pem"
fi

if [ -n "${FLOWSHOP_HANDOUTS:-}" ]; then
    for handout in "$FLOWSHOP_HANDOUTS"/*/; do
        echo "$domain" >"$handout/domain"
        cp "$credentials/certificate.pem" "$handout"
        for kind in $(basename "$handout" | tr + ' '); do
            cp "$credentials/$kind.secret" "$handout"
        done
    done
fi

ulimit -n "$(ulimit -Hn)" || true # a socket for each agent

export FLOWSHOP_CREDENTIALS="$credentials"
export FLOWSHOP_XMPP_DOMAIN="$domain"
export FLOWSHOP_XMPP_MODULES="$here/modules"
export FLOWSHOP_XMPP_INTERFACE="${FLOWSHOP_XMPP_INTERFACE:-127.0.0.1}"
export FLOWSHOP_XMPP_PORT="${FLOWSHOP_XMPP_PORT:-5222}"
exec prosody -F --config "$here/prosody.cfg.lua"
