# The demo: `docker compose up`. Production starts, and the operator sends a breakdown and a rush order.
#
#   docker compose up --scale jobs=3                          spread the job agents over three hosts
#   docker compose run operator breakdown Cut-1 --duration 5  send your own event
#   docker compose run operator dashboard                     show the dashboard's address again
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

# All agents run one image, which the manager's service builds.
x-agent: &agent
  <<: *container
  image: ${COMPOSE_PROJECT_NAME:-flowshop}-agents
  pull_policy: never
  environment:
    FLOWSHOP_SERVER: prosody:5222

x-host: &host
  <<: *agent
  depends_on: [manager]
  # A host touches this file each second while it is connected.
  healthcheck:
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
    build:
      context: .
      args: [BASE_IMAGE, PIP_NO_INDEX]
    command: >-
      agent manager shop.json --state /state --speed ${FLOWSHOP_SPEED:-2}
      --web-host 0.0.0.0 --web-port ${FLOWSHOP_WEB_PORT:-8080}
    depends_on:
      prosody: {condition: service_healthy}
    networks: [floor, published]
    ports: ["127.0.0.1:${FLOWSHOP_WEB_PORT:-8080}:${FLOWSHOP_WEB_PORT:-8080}"]
    volumes: ["manager-credentials:/credentials:ro", "state:/state"]
    # Unhealthy while the shop cannot write, cannot plan, or lacks agents.
    healthcheck:
      test:
        - CMD
        - python3
        - -c
        - import http.client, sys; shop = http.client.HTTPConnection("127.0.0.1", ${FLOWSHOP_WEB_PORT:-8080});
          shop.request("GET", "/readyz"); sys.exit(shop.getresponse().status != 200)
      interval: 3s
      start_period: 60s

  strategy:
    <<: *host
    command: agent strategy --health-file /tmp/connected
    read_only: false # to keep the kernels that it compiles: for a plant's constraints, or another kind of processor
    volumes: ["strategy-credentials:/credentials:ro"]

  machines:
    <<: *host
    command: agent machines --health-file /tmp/connected
    volumes: ["machine-credentials:/credentials:ro"]

  jobs:
    <<: *host
    command: agent jobs --health-file /tmp/connected
    volumes: ["job-credentials:/credentials:ro"]

  # It has no depends_on, with which `docker compose run operator` would scale the job hosts back to one.
  operator:
    <<: *agent
    entrypoint: [sh, operator.sh]
    command: demo
    restart: "no"
    volumes: ["operator-credentials:/credentials:ro"]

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
