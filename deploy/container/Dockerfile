# From the repository's root: docker build -t headroom -f deploy/container/Dockerfile .
FROM --platform=$BUILDPLATFORM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ARG TARGETARCH
WORKDIR /source
COPY . .
RUN dotnet publish src/Headroom.Cli --arch "$TARGETARCH" --no-self-contained -p:PublishReadyToRun=true -o /app && mkdir /data

# No shell and no package manager. 1654 is this image's own unprivileged user.
FROM mcr.microsoft.com/dotnet/aspnet:10.0-noble-chiseled
COPY --from=build /app /app
COPY --from=build --chown=1654:1654 /data /data

# Headroom listens on loopback unless told otherwise, and nothing outside a container can reach that.
ENV HEADROOM_URLS=http://*:7480 HEADROOM_DATA=/data PATH=/app:$PATH

# .NET sizes its nursery by the processor's cache, and makes it tiny where a virtual machine hides that. This is 16 MiB.
ENV DOTNET_GCgen0size=0x1000000
USER 1654
WORKDIR /data
VOLUME /data
EXPOSE 7480
ENTRYPOINT ["/app/headroom"]
CMD ["serve"]
