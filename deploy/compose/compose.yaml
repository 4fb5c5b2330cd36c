# Headroom on PostgreSQL. The two secrets come from the environment, or from a file .env beside this one.
name: headroom

services:
  headroom:
    image: headroom
    build:
      context: ../..
      dockerfile: deploy/container/Dockerfile
    environment:
      HEADROOM_ADMIN_TOKEN: ${HEADROOM_ADMIN_TOKEN:?make one with openssl rand -hex 24}
      HEADROOM_DATABASE: postgresql://headroom:${POSTGRES_PASSWORD:?make one with openssl rand -hex 24}@postgres/headroom
    ports:
      # Put a proxy with TLS in front before opening this to other machines.
      - 127.0.0.1:7480:7480
    depends_on:
      postgres:
        condition: service_healthy
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: headroom
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?make one with openssl rand -hex 24}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that sets up a new volume listens only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, headroom]
      interval: 2s
      retries: 60
    restart: unless-stopped

volumes:
  postgres:
