# The image of every agent. With no network, give a BASE_IMAGE that has python3-venv, put the wheels of the
# dependencies and of setuptools in wheels/, and set PIP_NO_INDEX=1.
#
# Steps are few, and the light ones come first: without native overlayfs, Docker compares every file after each.
ARG BASE_IMAGE=debian:bookworm-slim
FROM ${BASE_IMAGE}
ARG PIP_NO_INDEX
ENV PATH=/opt/flowshop/bin:$PATH \
    FLOWSHOP_CREDENTIALS=/credentials \
    NUMBA_CACHE_DIR=/home/flowshop/kernels \
    PYTHONUNBUFFERED=1
WORKDIR /source/examples/compose
ENTRYPOINT ["flowshop"]

# Apart from the source, so that a change to it does not install them again. The brackets make wheels/ optional.
COPY pyproject.toml wheel[s] /prepared/
RUN python3 -c "import ensurepip" 2>/dev/null || { \
        apt-get update \
        && apt-get install -y --no-install-recommends python3-venv ca-certificates \
        && rm -rf /var/lib/apt/lists/*; } \
    && useradd --uid 10001 --create-home flowshop \
    && install -d -o flowshop -m 700 /credentials /state \
    && python3 -m venv /opt/flowshop \
    && python3 -c "import sys, tomllib; print(*tomllib.load(sys.stdin.buffer)['project']['dependencies'], sep='\n')" \
        </prepared/pyproject.toml >/prepared/requirements.txt \
    && pip install --quiet --no-cache-dir --find-links /prepared --requirement /prepared/requirements.txt

# The kernels are compiled now, so that the first plan does not wait for them.
COPY . /source
RUN pip install --quiet --no-cache-dir --find-links /prepared --no-deps /source \
    && chmod -R a+rX . && chmod a+rx /source /source/examples \
    && printf '%s\n' his search | runuser -u flowshop -- \
        xargs -P 2 -I {} /opt/flowshop/bin/flowshop plan shop.json --strategy {} --seconds 0.1 --json >/dev/null
USER flowshop
