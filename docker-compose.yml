# The demo: `docker compose up`. Production starts, and the operator sends a breakdown and a rush order.
#
#   docker compose up --scale jobs=3                          spread the job agents over three hosts
#   docker compose run operator breakdown Cut-1 --duration 5  send your own event
#   docker compose down --volumes                             forget the shop and its secrets

x-container: &container
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  dns: 127.0.0.1 # the name of a container that is down must not be looked up outside
  networks: [floor]
  restart: unless-stopped

x-agent: &agent
  <<: *container
  build:
    context: .
    args: [BASE_IMAGE, PIP_NO_INDEX]
  environment:
    FLOWSHOP_SERVER: prosody:5222
  depends_on:
    prosody: {condition: service_healthy}

# A host touches this file each second while it is connected.
x-connected: &connected
  test: ["CMD-SHELL", "find /tmp/connected -newermt '5 seconds ago' | grep -q ."]
  interval: 3s
  start_period: 60s

services:
  # It generates the secrets on its first start, and hands each of the others only its own.
  prosody:
    <<: *container
    build:
      context: prosody
      args: [BASE_IMAGE]
    networks: [floor, published]
    ports: ["127.0.0.1:${FLOWSHOP_XMPP_PORT:-5222}:5222"]
    volumes:
      - server-credentials:/credentials
      - manager-credentials:/handouts/manager+operator
      - strategy-credentials:/handouts/strategy
      - machine-credentials:/handouts/machine
      - job-credentials:/handouts/job
      - operator-credentials:/handouts/operator
    healthcheck:
      test: ["CMD", "bash", "-c", ": </dev/tcp/127.0.0.1/5222"]
      interval: 2s
      start_period: 60s

  # The dashboard's buttons act as an operator, so it has that secret too.
  manager:
    <<: *agent
    command: >-
      agent manager shop.json --state /state --speed ${FLOWSHOP_SPEED:-2}
      --web-host 0.0.0.0 --web-port ${FLOWSHOP_WEB_PORT:-8080}
    networks: [floor, published]
    ports: ["127.0.0.1:${FLOWSHOP_WEB_PORT:-8080}:${FLOWSHOP_WEB_PORT:-8080}"]
    volumes: ["manager-credentials:/credentials:ro", "state:/state"]
    healthcheck:
      <<: *connected
      test: ["CMD", "bash", "-c", ": </dev/tcp/127.0.0.1/${FLOWSHOP_WEB_PORT:-8080}"]

  strategy:
    <<: *agent
    command: agent strategy --health-file /tmp/connected
    read_only: false # on another kind of processor, Numba compiles the kernels again
    volumes: ["strategy-credentials:/credentials:ro"]
    healthcheck: *connected

  machines:
    <<: *agent
    command: agent machines --health-file /tmp/connected
    volumes: ["machine-credentials:/credentials:ro"]
    healthcheck: *connected

  jobs:
    <<: *agent
    command: agent jobs --health-file /tmp/connected
    volumes: ["job-credentials:/credentials:ro"]
    healthcheck: *connected

  # The word `send` may be left out.
  operator:
    <<: *agent
    entrypoint: [sh, -c, 'case "$$1" in send | status) ;; *) set -- send "$$@" ;; esac; exec flowshop "$$@"', sh]
    command: send play events.json
    restart: "no"
    volumes: ["operator-credentials:/credentials:ro"]
    depends_on:
      manager: {condition: service_healthy}
      strategy: {condition: service_healthy}
      machines: {condition: service_healthy}
      jobs: {condition: service_healthy}

networks:
  floor: {internal: true}
  published: {}

volumes:
  state:
  server-credentials:
  manager-credentials:
  strategy-credentials:
  machine-credentials:
  job-credentials:
  operator-credentials:
