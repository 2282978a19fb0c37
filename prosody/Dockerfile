ARG BASE_IMAGE=debian:bookworm-slim
FROM ${BASE_IMAGE}

# A base that already has Prosody needs no network.
RUN command -v prosody || { \
        apt-get update \
        && apt-get install -y --no-install-recommends prosody lua-unbound openssl \
        && rm -rf /var/lib/apt/lists/*; }

# The agents' image has the same user, who alone can read the secrets. A new volume takes its owner from these folders.
RUN useradd --uid 10001 flowshop \
    && install -d -o flowshop -m 700 /credentials \
    && for kinds in manager+operator strategy machine job operator; do \
        install -d -o flowshop -m 700 "/handouts/$kinds"; done

COPY . /opt/prosody
RUN chmod -R a+rX /opt/prosody

USER flowshop
ENV FLOWSHOP_CREDENTIALS=/credentials FLOWSHOP_HANDOUTS=/handouts FLOWSHOP_XMPP_INTERFACE=0.0.0.0
EXPOSE 5222
HEALTHCHECK --interval=2s --timeout=5s --start-period=30s CMD ["bash", "-c", ": </dev/tcp/127.0.0.1/5222"]
ENTRYPOINT ["sh", "/opt/prosody/start.sh"]
