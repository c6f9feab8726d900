# Build from the project's root: docker build -f docker/Dockerfile -t kinetar .
# The build stage uses the full Python image because it has a C compiler, which is needed to
# compile the modules that compute live poses.
FROM python:3.11-bookworm AS build
COPY . /src
RUN python -m venv /opt/kinetar \
  && /opt/kinetar/bin/pip install --no-cache-dir -c /src/.ci/constraints.txt /src

FROM python:3.11-slim-bookworm
COPY --from=build /opt/kinetar /opt/kinetar
RUN useradd --uid 10001 --user-group kinetar \
  && install -d -o kinetar -g kinetar -m 700 /data /videos /uploads /backups
ENV PATH=/opt/kinetar/bin:$PATH KINETAR_DATA=/data KINETAR_HOST=0.0.0.0
USER 10001:10001
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["kinetar"]
CMD ["serve"]
