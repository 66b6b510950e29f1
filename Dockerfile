FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/gazeway \
    && /opt/gazeway/bin/pip install --no-cache-dir --constraint constraints.txt '.[postgresql]'

FROM python:3.11-slim
COPY --from=build /opt/gazeway /opt/gazeway
RUN useradd --uid 10001 --user-group --groups dialout gazeway && install --directory --owner gazeway --mode 700 /data
ENV PATH=/opt/gazeway/bin:$PATH \
    GAZEWAY_HOST=0.0.0.0 \
    GAZEWAY_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/data/cache \
    XDG_CACHE_HOME=/data/cache
USER gazeway
WORKDIR /data
VOLUME /data
EXPOSE 8000
# The first start compiles for about a minute.
HEALTHCHECK --interval=15s --timeout=5s --start-period=180s CMD ["gazeway", "health"]
STOPSIGNAL SIGINT
ENTRYPOINT ["gazeway"]
CMD ["serve"]
