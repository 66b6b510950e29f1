# Put POSTGRES_PASSWORD=<letters and digits> into a file named .env, then:
#   docker compose up --detach && docker compose logs gazeway   # the log shows the code for the first account
services:
  gazeway:
    build: .
    init: true
    restart: unless-stopped
    depends_on:
      database:
        condition: service_healthy
    environment:
      GAZEWAY_DATABASE: postgresql://gazeway@database/gazeway
      PGPASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD into .env}
      GAZEWAY_ALLOWED_HOSTS: ${GAZEWAY_ALLOWED_HOSTS:-}
      GAZEWAY_BEHIND_PROXY: ${GAZEWAY_BEHIND_PROXY:-}
      GAZEWAY_CHAIR: ${GAZEWAY_CHAIR:-}
      GAZEWAY_WEBHOOK: ${GAZEWAY_WEBHOOK:-}
      GAZEWAY_LOG_FORMAT: json
    ports:
      # Only this machine, until there is TLS. See docs/deployment.md, also for serial and CAN devices.
      - 127.0.0.1:8000:8000
    volumes:
      - gazeway:/data
    healthcheck:
      test: [CMD, gazeway, health]
      interval: 15s
      timeout: 5s
      start_period: 180s
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    logging:
      driver: local

  database:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: gazeway
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD into .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, gazeway]
      interval: 5s
      retries: 12

volumes:
  gazeway:
  database:
