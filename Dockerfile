# The image of every agent. With no network, give a BASE_IMAGE that has python3-venv, put the wheels of the
# dependencies and of setuptools in wheels/, and set PIP_NO_INDEX=1.
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${BASE_IMAGE} AS python
RUN python3 -c "import ensurepip" 2>/dev/null || { \
        apt-get update \
        && apt-get install -y --no-install-recommends python3-venv ca-certificates \
        && rm -rf /var/lib/apt/lists/*; }
ENV PATH=/opt/flowshop/bin:$PATH PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1

# Apart from the source, so that a change to it does not install them again. The brackets make wheels/ optional.
FROM python AS dependencies
ARG PIP_NO_INDEX
ENV PIP_FIND_LINKS=/prepared
COPY pyproject.toml wheel[s] /prepared/
RUN python3 -m venv /opt/flowshop \
    && python3 -c "import sys, tomllib; print(*tomllib.load(sys.stdin.buffer)['project']['dependencies'], sep='\n')" \
        </prepared/pyproject.toml >/prepared/requirements.txt \
    && pip install --quiet --requirement /prepared/requirements.txt

FROM dependencies AS wheel
ARG PIP_NO_INDEX
COPY . /source
RUN pip wheel --quiet --no-deps --wheel-dir /wheel /source

FROM python
RUN useradd --uid 10001 --create-home flowshop && install -d -o flowshop -m 700 /credentials /state
ENV FLOWSHOP_CREDENTIALS=/credentials NUMBA_CACHE_DIR=/home/flowshop/kernels PYTHONUNBUFFERED=1
ENTRYPOINT ["flowshop"]
WORKDIR /demo
COPY --chown=flowshop examples/compose .
COPY --from=dependencies /opt/flowshop /opt/flowshop
COPY --from=wheel /wheel /wheel
RUN pip install --quiet --no-index --no-deps /wheel/*.whl

USER flowshop
# Compile the kernels now, so that the first plan does not wait for them.
RUN flowshop plan shop.json --json >/dev/null \
    && flowshop plan shop.json --strategy search --seconds 0.1 --json >/dev/null
