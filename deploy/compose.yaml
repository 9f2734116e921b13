# UNTESTED: these services have never been started.
# Each party starts only its own: docker compose up -d agent
# To read the files again:        docker compose kill -s HUP agent
#
# Folders are mounted, not files, so that a file that is replaced is seen. User 1000 must be able to read them.
name: blindmeans

x-service: &service
  build: .
  init: true
  read_only: true
  cap_drop: [ALL]
  restart: on-failure

services:
  aggregator:
    <<: *service
    profiles: [aggregator]
    command: >-
      aggregator --log json --host 0.0.0.0 --port 7420
      --federation /config/federation.json --key /config/aggregator.key
    ports: ['7420:7420']
    volumes: ['./config:/config:ro']

  agent:
    <<: *service
    profiles: [agent]
    command: >-
      agent --log json --federation /config/federation.json --key /config/holder.key
      --data /data/rows.csv --state /state --budget 3 --console 7421 --approve
    # The page listens only on loopback, which must therefore be the host's.
    network_mode: host
    volumes: ['./config:/config:ro', './data:/data:ro', 'state:/state']

volumes:
  # The only memory of what was spent. It is external so that `down -v` cannot remove it.
  # Make it once: docker volume create blindmeans-state
  state:
    external: true
    name: blindmeans-state
