# From the project's root: docker build -f docker/Dockerfile -t kinetar .
FROM python:3.11-slim AS build
COPY . /src
RUN python -m venv /opt/kinetar && /opt/kinetar/bin/pip install -c /src/.ci/constraints.txt /src

FROM python:3.11-slim
COPY --from=build /opt/kinetar /opt/kinetar
RUN useradd --system kinetar && install -d -o kinetar -m 700 /data
ENV PATH=/opt/kinetar/bin:$PATH KINETAR_DATA=/data KINETAR_HOST=0.0.0.0
USER kinetar
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["kinetar"]
CMD ["serve"]
