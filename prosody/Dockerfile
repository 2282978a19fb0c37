ARG BASE_IMAGE=debian:bookworm-slim
FROM ${BASE_IMAGE}
COPY . /opt/prosody

# A base that already has Prosody needs no network.
# The agents' image has the same user, who alone can read the secrets. A new volume takes its owner from its folder.
RUN command -v prosody || { \
        apt-get update \
        && apt-get install -y --no-install-recommends prosody lua-unbound openssl \
        && rm -rf /var/lib/apt/lists/*; } \
    && chmod -R a+rX /opt/prosody \
    && useradd --uid 10001 flowshop \
    && install -d -o flowshop -m 700 /credentials \
    && for kinds in manager+operator strategy machine job operator; do \
        install -d -o flowshop -m 700 "/handouts/$kinds"; done

USER flowshop
ENV FLOWSHOP_CREDENTIALS=/credentials FLOWSHOP_HANDOUTS=/handouts FLOWSHOP_XMPP_INTERFACE=0.0.0.0
ENTRYPOINT ["sh", "/opt/prosody/start.sh"]
