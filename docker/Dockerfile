# The SONiC application extension. Build it with docker/build-image, which adds the labels that make
# it one. It stands on plain Debian, so one image serves every SONiC release.
FROM debian:bookworm-slim AS build
COPY scripts/install-deps /
RUN /install-deps build
COPY . /source
WORKDIR /source
RUN ./autogen.sh
WORKDIR /build
RUN /source/configure --prefix=/usr && make -j"$(nproc)" && make install-strip DESTDIR=/staged

FROM debian:bookworm-slim
# With yes, dldpsnmpd runs too. Its library brings Perl along.
ARG SNMP=no
RUN apt-get update && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        iproute2 libcap2 libevent-core-2.1-7 libhiredis0.14 libjansson4 libmd0 libnl-3-200 \
        libnl-route-3-200 libssl3 nftables python3-redis supervisor \
        $([ "$SNMP" != yes ] || echo libsnmp40) && \
    rm -rf /var/lib/apt/lists/*
COPY --from=build /staged/usr/sbin/ /usr/sbin/
COPY --from=build /staged/usr/share/dldp/plugins/ /usr/share/dldp/plugins/
COPY docker/actions/ /usr/lib/dldp/
COPY docker/supervisord.conf docker/critical_processes /etc/supervisor/
COPY docker/snmp.conf /etc/supervisor/optional/
RUN [ "$SNMP" = yes ] || rm /usr/sbin/dldpsnmpd /etc/supervisor/optional/snmp.conf

# SONiC mounts each ASIC's own Redis at this path, so every instance has the same settings.
ENV DLDP_DB_CONFIG=/var/run/redis/sonic-db/database_config.json
ENV DLDP_HOST_REDIS_DIR=/run/host-redis
ENV DLDP_LOG=syslog
ENV DLDP_RUN_DIR=/run
ENV CACHE_DIRECTORY=/var/cache/dldp
RUN mkdir /var/cache/dldp

# By which `config dldp release` finds the image, under whatever name it was installed.
LABEL org.opencontainers.image.title=dldp
ENTRYPOINT ["/usr/bin/supervisord", "--configuration", "/etc/supervisor/supervisord.conf"]
