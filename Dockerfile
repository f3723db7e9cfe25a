FROM python:3.12-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/lotwise \
    && /opt/lotwise/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.12-slim
RUN useradd --create-home --uid 10001 lotwise \
    && install --directory --owner lotwise /var/lib/lotwise /var/cache/lotwise
COPY --from=build /opt/lotwise /opt/lotwise
ENV PATH=/opt/lotwise/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    LOTWISE_DATA_DIR=/var/lib/lotwise \
    NUMBA_CACHE_DIR=/var/cache/lotwise
USER 10001
WORKDIR /home/lotwise
RUN lotwise prepare
EXPOSE 8000
CMD ["lotwise", "serve", "--host", "0.0.0.0", "--port", "8000"]
